"""The clusters that a page, a report or a command shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from tempclust_app.state.memo import Memo
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.io.writing import with_attributes
from tempclust_core.ordering.diagrams import Timeline, timeline
from tempclust_core.ordering.table import arrow_table, with_verdict
from tempclust_core.results.estimate import Estimate


@dataclass(frozen=True, eq=False)
class View:
    """The clusters that one choice makes of one result."""

    result: Result
    choice: OrderChoice
    order: ordering.PartialOrder
    names: Mapping[Node, str] = field(default_factory=dict)
    """The clusters' names, each by one of its members."""
    memo: Memo = field(default_factory=Memo, init=False)

    @classmethod
    def of(
        cls,
        result: Result,
        choice: OrderChoice,
        names: Mapping[Node, str] | None = None,
        solved: ordering.PartialOrder | None = None,
    ) -> "View":
        """A precision that this result cannot reach gives way to a density, with a note."""
        try:
            order = solved or result.part(choice).order(choice)
        except InputError as error:
            if (choice.algorithm, choice.aim) != (ordering.CLUSTER_DAG, "precision"):
                raise
            choice = replace(choice, aim="density")
            note = f"{error} These clusters are set by density instead."
            order = replace(result.part(choice).order(choice), note=note)
        return cls(result, choice, order.named(names or {}), names or {})

    @property
    def part(self) -> Result:
        return self.result.part(self.choice)

    @property
    def estimate(self) -> Estimate:
        """Of the nodes that are clustered."""
        return self.part.estimate

    @property
    def point(self) -> ordering.Point:
        """The scores of the clusters, as drawn and exported."""
        return self.memo("point", lambda: self.part.scored(self.order.as_clustered()))

    @property
    def pairs_point(self) -> ordering.Point | None:
        """The scores of the order's own pairs, if it had to be peeled into clusters."""
        if self.order.as_clustered() is self.order:
            return None
        return self.memo("pairs point", lambda: self.part.scored(self.order))

    @property
    def sure_pairs(self) -> ordering.PartialOrder:
        if self.order.algorithm == ordering.THRESHOLD:
            return self.order
        return ordering.threshold_order(self.estimate, self.choice.threshold)

    @property
    def table(self) -> pd.DataFrame:
        def compute() -> pd.DataFrame:
            table = with_verdict(
                ordering.node_table(self.estimate, self.order), self.result.verdict
            )
            return with_attributes(table, self.result.dataset.attributes)

        return self.memo("table", compute)

    @property
    def shown_table(self) -> pd.DataFrame:
        """Without the columns that are empty, or that repeat the verdict shown above it."""
        table = self.table.drop(columns=["verdict", "warning"], errors="ignore")
        return table.dropna(axis="columns", how="all")

    @property
    def arrows(self) -> pd.DataFrame:
        return with_verdict(arrow_table(self.estimate, self.order), self.result.verdict)

    @property
    def timeline(self) -> Timeline:
        return self.memo("timeline", lambda: timeline(self.dag, self.estimate))

    @property
    def dag(self) -> ordering.Diagram:
        return self.memo("dag", lambda: ordering.cluster_dag(self.order, max_groups=24))
