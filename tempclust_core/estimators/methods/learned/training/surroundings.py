"""How the times around a node are spread: the inputs of the regression in ``prior``."""

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.methods.learned.steps import Steps
from tempclust_core.estimators.methods.learned.training.structure import Links, Structure


def surroundings(
    structure: Structure,
    group: Ints,
    parts: list[Floats],
    times: Floats,
    weight: Floats,
    target: Floats,
) -> Steps[list[Floats]]:
    """Each argument has a column a group, and each node reads that of its own ``group``.

    ``parts`` are those of the process's guess, and ``times`` run from 0 to 1.
    """

    def own(columns: Floats) -> Floats:
        return columns[np.arange(len(group)), group]

    inputs = list(map(own, parts))
    for links in (structure.edges, structure.similar):
        for part in parts:
            near = links.average(part)
            inputs += [own(near), own(links.average(near))]
            yield
        inputs += yield from _summaries(links, times, group)
    for links in (structure.edges, structure.strong_edges, structure.similar):
        total, count = own(links.average(weight * target)), own(links.average(weight))
        inputs.append(total / (count + 0.1 * weight.mean()))
        yield
    for links in structure.kinds_of_edge:
        inputs.append(own(links.average(times)))
        yield
    for tilt in (-10, 10):  # Each neighbour's oldest, then youngest, neighbours.
        extreme = _soft_extreme(structure.edges, times, tilt)
        inputs += [own(_soft_extreme(structure.edges, extreme, lean)) for lean in (-15, 1, 15)]
        yield
    return inputs


def _soft_extreme(links: Links, times: Floats, tilt: int) -> Floats:
    """Near the largest time among each node's neighbours, or the smallest with a negative tilt."""
    return np.clip(np.log(links.average(np.exp(tilt * times)) + 1e-12) / tilt, 0, 1)


def _summaries(links: Links, times: Floats, group: Ints) -> Steps[list[Floats]]:
    """How the times, from 0 to 1, of the nodes linked to each node are spread."""
    indptr, indices = links.weights.indptr, links.weights.indices
    count = np.diff(indptr)
    linked, degree = count > 0, count[indices].astype(np.float32)
    seen = times[indices, np.repeat(group, count)]

    def reduce(operation: np.ufunc, values: Floats) -> Floats:
        return operation.reduceat(values, indptr[:-1][linked])

    def mean(values: Floats) -> Floats:
        return reduce(np.add, values) / count[linked]

    summaries = [reduce(np.minimum, seen), reduce(np.maximum, seen), mean(seen)]
    summaries.append(np.sqrt(np.maximum(mean(seen * seen) - mean(seen) ** 2, 0)))
    summaries += [np.log(mean(np.exp(tilt * seen))) / tilt for tilt in (-8, 8)]
    yield
    summaries += [mean(seen * stress) / mean(stress) for stress in (degree, 1 / degree)]
    summaries += [np.log1p(reduce(np.add, side * side * side)) for side in (seen, 1 - seen)]
    table = np.full((len(summaries), len(count)), 0.5, np.float32)
    table[:, linked] = summaries
    return list(table)
