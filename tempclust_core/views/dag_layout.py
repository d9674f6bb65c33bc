"""Lay out a DAG whose boxes have fixed places along one axis.

Local search puts each box in a lane across the axis, where few arrows cross or meet a box. Each
arrow then takes the shortest way round the other boxes, through their visibility graph, and its
label goes where it covers nothing. Units are pixels, and x runs along the axis.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import floyd_warshall

from tempclust_core.arrays import Bools, Floats, Ints

MARGIN = 8
"""An arrow keeps this far from the boxes that it passes."""
GAP = 2 * MARGIN + 4
"""The least room between two boxes, which lets an arrow through."""

Points = NDArray[np.inexact]
"""Each is x + iy."""

_SWEEPS, _MOST_STARTS, _WORK = 3, 16, 90_000
_ROUNDING, _FAN, _BEND_COST = 14, 4, 6
_CORNERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])


@dataclass(frozen=True, eq=False)
class DagLayout:
    centres: Floats
    """A row for each box. The top lane's boxes start at y = 0."""
    routes: list[Floats]
    """For each arrow, the points of a line from its tail's edge to its head's."""
    labels: Floats
    """The centre of each arrow's label, or NaN where there is no room for one."""


def dag_layout(
    x: Floats, edges: Ints, box: Floats, room: float, label: Floats | None = None
) -> DagLayout:
    """Lay out boxes of one size at ``x``, within ``room`` across unless they need more.

    ``edges`` has rows of (tail, head), and ``box`` and ``label`` are each a width and a height.

    >>> x, edges = np.array([0, 200, 400]), np.array([[0, 1], [1, 2]])
    >>> row = dag_layout(x, edges, box=np.array([80, 40]), room=99)
    >>> row.centres[:, 1].tolist(), row.routes[0].tolist()
    ([20.0, 20.0, 20.0], [[40.0, 20.0], [160.0, 20.0]])
    """
    y = _lanes(x, edges, box, room, GAP if label is None else label[0] + 14)
    stretch = np.clip((room - box[1]) / (np.ptp(y) or 1), 1, 1.5)
    centres = np.column_stack([x, stretch * (y - y.min()) + box[1] / 2])
    routes = _routes(centres, edges, box)
    if label is None:
        return DagLayout(centres, routes, np.full((len(edges), 2), np.nan))
    return DagLayout(centres, routes, _labels(routes, centres, box, label))


def room_needed(x: Floats, box: Floats) -> float:
    """The least room across the axis in which boxes at ``x`` stay apart."""
    return float(_crowd(x, box) * (box[1] + GAP) - GAP)


def _crowd(x: Floats, box: Floats) -> int:
    """The most boxes that all need different lanes."""
    x = np.sort(x)
    return int((np.searchsorted(x, x + box[0] + GAP) - np.arange(len(x))).max())


def _meets(start: Points, end: Points, centre: Points, half: Points) -> Bools:
    """Whether each segment enters each box. The arguments broadcast."""
    reach, apart = (end - start) / 2, (end + start) / 2 - centre
    across, up = np.abs(reach.real), np.abs(reach.imag)
    near = (np.abs(apart.real) < half.real + across) & (np.abs(apart.imag) < half.imag + up)
    return near & (np.abs(_cross(reach, apart)) <= half.real * up + half.imag * across)


def _cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real


def _complex(points: Floats) -> Floats:
    return points[..., 0] + 1j * points[..., 1]


def _lanes(x: Floats, edges: Ints, box: Floats, room: float, shortest: float) -> Floats:
    """Each box in turn takes its best lane, from several starts at once.

    The first start has no boxes that overlap, and no move brings an overlap about.
    """
    crowd, pitch = _crowd(x, box), box[1] + GAP
    count = min(max(crowd, int((room + GAP) // pitch)), len(x))
    pitch = np.clip((room - box[1]) / max(count - 1, 1), pitch, 1.4 * pitch)
    levels = np.arange(2 * count - 1)[:: 1 + (count > 5)] * pitch / 2
    place, rng = np.argsort(np.argsort(x, kind="stable")), np.random.default_rng(0)
    rows = [place % k * pitch * ((count - 1) // max(k - 1, 1)) for k in range(count, crowd - 1, -1)]
    starts = np.clip(_WORK // (len(levels) * (len(edges) + len(x)) ** 2), 1, _MOST_STARTS)
    y = np.vstack([rows, rng.choice(levels, (_MOST_STARTS, len(x)))])[:starts]
    for i in np.tile(np.argsort(x), _SWEEPS - (starts == 1)):
        costs = _costs(i, x + 1j * y, x[i] + 1j * levels[None], edges, box, shortest)
        y[:, i] = levels[costs.argmin(axis=1)]
    z = x + 1j * y
    total = sum(_costs(i, z, z[:, i, None], edges, box, shortest) for i in range(len(x)))
    return y[np.argmin(total)]


def _costs(i: int, z: Floats, tried: Floats, edges: Ints, box: Floats, shortest: float) -> Floats:
    """What box i costs, by start and by the place ``tried``, were all arrows straight."""
    own, others = (edges == i).any(axis=1), np.arange(z.shape[1]) != i
    partners, half, size = edges[own].sum(axis=1) - i, _complex(box / 2 + MARGIN), _complex(box)

    def ends(a: Floats, b: Floats) -> tuple[Floats, Floats]:
        shift = (
            np.where(np.abs((b - a).real) >= box[0] + GAP, np.sign((b - a).real), 0) * box[0] / 2
        )
        return a + shift, b - shift

    here, boxes = tried[..., None], z[:, None, others]
    a, b = (end[..., None] for end in ends(here, z[:, None, partners]))
    c, d = (end[:, None] for end in ends(z[:, edges[~own, 0]], z[:, edges[~own, 1]]))
    overlaps = _meets(here, here, boxes, size + (GAP - 1e-6) * (1 + 1j)).sum(axis=2)
    passed = _meets(a, b, boxes[:, None], half) & (partners[:, None] != np.flatnonzero(others))
    blocked = passed.sum(axis=(2, 3)) + _meets(c, d, here, half).sum(axis=2)
    c, d = c[:, None], d[:, None]
    crossings = (_cross(b - a, c - a) * _cross(b - a, d - a) < -1) & (
        _cross(d - c, a - c) * _cross(d - c, b - c) < -1
    )
    step = (b - a)[..., 0]
    length = np.abs(step) - box[1] * (np.abs((here - z[:, None, partners]).real) < box[0] + GAP)
    arrows = (2 * (length < shortest) + 0.004 * np.abs(step.imag)).sum(axis=2)
    return 1e9 * overlaps + 6 * blocked + crossings.sum(axis=(2, 3)) + arrows + 1e-4 * tried.imag


def _ports(z: Floats, edges: Ints, box: Floats) -> Floats:
    """Where each arrow leaves and arrives: on the sides that face, spread so as not to cross."""
    step = z[edges[:, ::-1]] - z[edges]
    side = np.where(
        np.abs(step.real) >= box[0] + GAP - 1e-6, np.sign(step.real), 1j * np.sign(step.imag)
    )
    ports = z[edges] + side.real * box[0] / 2 + 1j * side.imag * box[1] / 2
    for middle in np.unique(ports):
        shared = ports == middle
        facing, count = side[shared][0], shared.sum()
        turn = np.argsort(np.argsort(np.angle(step[shared] / facing), kind="stable"))
        length = box[1 if facing.real else 0]
        spacing = min(length / (count + 1), 16)
        spare = max((length - spacing * (count - 1)) / 2 - 10, 0)
        towards = np.clip((step[shared] / facing).imag.mean() / 3, -spare, spare)
        ports[shared] += 1j * facing * (spacing * (turn - (count - 1) / 2) + towards)
    return ports


def _routes(centres: Floats, edges: Ints, box: Floats) -> list[Floats]:
    z, half = _complex(centres), _complex(box / 2 + MARGIN - 1e-3)

    def clear(start: Floats, end: Floats, own: Ints | None = None) -> Bools:
        """An arrow may touch its own boxes, and must keep its margin from the others."""
        halves = np.full(len(z), half)
        halves[[] if own is None else own] -= MARGIN * (1 + 1j)
        return np.asarray(~_meets(start[..., None], end[..., None], z, halves).any(axis=-1))

    ports = _ports(z, edges, box)
    routes = list(ports)
    blocked = [k for k, own in enumerate(edges) if not clear(ports[k, :1], ports[k, 1:], own)[0]]
    if blocked:
        corners = _complex(centres[:, None] + _CORNERS * (box / 2 + MARGIN)).ravel()
        seen = np.array([clear(corner, corners) for corner in corners[:, None]])
        lengths = (np.abs(corners - corners[:, None]) + _BEND_COST) * seen
        distance, previous = floyd_warshall(lengths, return_predecessors=True)
    users = Counter[int]()
    for k in sorted(blocked, key=lambda k: abs(ports[k, 1] - ports[k, 0])):
        ends = ports[k, :, None]
        out, back = np.where(clear(ends, corners, edges[k]), np.abs(corners - ends), np.inf)
        first, last = divmod(int(np.argmin(out[:, None] + distance + back)), len(corners))
        way = [last]
        while way[0] != first:
            way.insert(0, previous[first, way[0]])
        route = np.concatenate([ends[0], corners[way], ends[1]])
        for i, corner in enumerate(way, 1):  # Arrows that share a corner fan out, if they can.
            wider = route.copy()
            wider[i] += _FAN * users[corner] * _complex(_CORNERS[corner % 4])
            if clear(wider[i - 1 : i + 1], wider[i : i + 2], edges[k]).all():
                route = wider
            users[corner] += 1
        routes[k] = _rounded(route)
    return [np.column_stack([route.real, route.imag]) for route in routes]


def _rounded(route: Floats) -> Floats:
    """Each corner becomes a quadratic curve, which stays within the margin."""
    corner, t = route[1:-1, None], np.linspace(0, 1, 6)
    legs = route[:-2, None] - corner, route[2:, None] - corner
    before, after = (leg * np.minimum(_ROUNDING / np.abs(leg), 0.45) for leg in legs)
    return np.concatenate(
        [route[:1], (corner + (1 - t) ** 2 * before + t**2 * after).ravel(), route[-1:]]
    )


def _labels(routes: list[Floats], centres: Floats, box: Floats, label: Floats) -> Floats:
    """Short arrows choose first. A label lies on its own arrow, and never on a box, a label or an
    arrowhead. It lies on another arrow, whose figure it might seem to be, only as a last resort."""
    lines, size = [_complex(route) for route in routes], _complex(label)
    runs = [np.append(0, np.abs(np.diff(line)).cumsum()) for line in lines]
    owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    start, end = (
        np.concatenate([[], *(line[cut] for line in lines)]) for cut in (np.s_[:-1], np.s_[1:])
    )
    heads = np.array([line[-1] for line in lines])
    shares, placed = (
        0.5 + 0.04 * np.array(sorted(range(-10, 11), key=abs)),
        np.full(len(lines), np.nan * 1j),
    )
    for k in np.argsort([run[-1] for run in runs]):
        spots = np.interp(shares * runs[k][-1], runs[k], lines[k])[:, None]
        taken = _meets(spots, spots, _complex(centres), _complex(box + label) / 2).any(axis=1)
        taken |= _meets(spots, spots, placed, size).any(axis=1)
        taken |= _meets(spots, spots, heads, size / 2 + 7 + 7j).any(axis=1)
        covered = (_meets(start, end, spots, size / 2) & (owner != k)).any(axis=1)
        if not taken.all():
            placed[k] = spots[np.argmin(2 * taken + covered), 0]
    return np.column_stack([placed.real, placed.imag])
