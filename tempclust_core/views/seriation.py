"""The incidence matrix of a two-mode network, with its rows and columns in the inferred order."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from tempclust_core.arrays import Ints
from tempclust_core.graphs import IndexedGraph
from tempclust_core.results.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Seriation:
    rows: Ints
    columns: Ints
    """Node indices, oldest first."""
    matrix: sparse.csr_array

    @classmethod
    def of(cls, graph: IndexedGraph, estimate: Estimate, side: int) -> "Seriation":
        """With that side as the rows. The graph's nodes are numbered as the estimate's."""
        assert estimate.sides is not None
        is_row = estimate.sides[estimate.order] == side
        rows, columns = estimate.order[is_row], estimate.order[~is_row]
        return cls(rows, columns, (graph.adjacency[rows][:, columns] > 0).astype(np.int8))

    def window(self, start: int, stop: int) -> "Seriation":
        """Some successive rows, without the columns that are empty in all of them."""
        matrix = self.matrix[start:stop]
        used = np.unique(matrix.indices)
        return Seriation(self.rows[start:stop], self.columns[used], matrix[:, used])

    def binned(self, most_rows: int, most_columns: int) -> tuple[Ints, Ints, Ints]:
        """The ties in each block of the matrix, and the blocks' first rows and first columns."""
        sizes = self.matrix.shape
        steps = [
            max(-(-n // most), 1) for n, most in zip(sizes, (most_rows, most_columns), strict=True)
        ]
        rows, columns = (np.arange(0, n, step) for n, step in zip(sizes, steps, strict=True))
        counts, (i, j) = np.zeros((len(rows), len(columns)), np.int64), self.matrix.nonzero()
        np.add.at(counts, (i // steps[0], j // steps[1]), 1)
        return counts, rows, columns

    def table(self, labels: list[str], corner: str) -> pd.DataFrame:
        """The matrix of 0 and 1, after a column that names its rows."""
        table = pd.DataFrame(self.matrix.toarray(), columns=[labels[i] for i in self.columns])
        table.insert(0, corner, [labels[i] for i in self.rows], allow_duplicates=True)
        return table
