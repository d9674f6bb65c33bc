"""The clusters that a page, a report or a command shows."""

from dataclasses import dataclass, field

import pandas as pd

from tempclust_app.state.memo import Memo
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_core import ordering


@dataclass(frozen=True, eq=False)
class View:
    """The clusters that one choice makes of one result."""

    result: Result
    choice: OrderChoice
    order: ordering.PartialOrder
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def point(self) -> ordering.Point:
        return self.memo("point", lambda: self.result.scored(self.order))

    @property
    def table(self) -> pd.DataFrame:
        return self.memo("table", lambda: ordering.node_table(self.result.estimate, self.order))

    @property
    def dag(self) -> ordering.Diagram:
        return self.memo("dag", lambda: ordering.cluster_dag(self.order, max_groups=10))
