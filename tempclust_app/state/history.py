"""The runs that one user has made."""

from dataclasses import dataclass, replace

from tempclust_app.state.result import Result

MAX_RUNS = 20


@dataclass(frozen=True, eq=False)
class Run:
    number: int
    result: Result


class RunHistory:
    """The latest runs, oldest first. The tuple is only ever replaced, so any thread may read."""

    def __init__(self) -> None:
        self.runs: tuple[Run, ...] = ()
        self.next_number = 1

    def find(self, result: Result | None) -> Run | None:
        return next((run for run in self.runs if run.result is result), None)

    def before(self, result: Result) -> Run | None:
        """The last other run on that result's graph."""
        same = [run for run in self.runs if run.result.dataset.key == result.dataset.key]
        return next((run for run in reversed(same) if run.result is not result), None)

    def add(self, result: Result, instead_of: Result | None = None) -> None:
        """A result that continues another, or scores it anew, takes its place and number."""
        if self.find(result):
            return
        if old := self.find(instead_of):
            self.runs = tuple(replace(r, result=result) if r is old else r for r in self.runs)
        else:
            self.runs = (*self.runs, Run(self.next_number, result))[-MAX_RUNS:]
            self.next_number += 1

    def drop_oldest(self, but: Result | None) -> bool:
        """Tell whether there was one to drop."""
        old = next((run for run in self.runs if run.result is not but), None)
        self.runs = tuple(run for run in self.runs if run is not old)
        return old is not None
