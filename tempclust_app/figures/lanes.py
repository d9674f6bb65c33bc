"""Boxes have their places along a time axis. Choose each one's lane across it."""

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints

LANE = 26
"""The room between two lanes' boxes."""
_LABEL = np.array([36, 18])
_ROUNDS = 2
_STARTS = 3


def lanes(x: Floats, box: tuple[float, float], edges: Ints) -> Ints:
    """Lanes from 0 in which no boxes overlap, and few arrows or their labels are covered."""
    rng, size = np.random.default_rng(0), np.array(box)
    crowd = (np.abs(x - x[:, None]) < box[0]).sum(axis=1).max(initial=1)
    count, best, least = min(max(int(crowd) + 1, 3), len(x)), np.zeros(len(x), np.int64), np.inf
    for _ in range(_STARTS):
        lane = (
            np.argsort(np.argsort(x)) % count
            if least == np.inf
            else rng.integers(count, size=len(x))
        )
        for i in np.tile(np.argsort(x), _ROUNDS):
            options = np.tile(lane, (count, 1))
            options[:, i] = np.arange(count)
            costs = _costs(x, options, size, edges)
            lane = options[costs.argmin()]
        if costs.min() < least:
            best, least = lane, costs.min()
    return best - best.min()


def _costs(x: Floats, options: Ints, box: Floats, edges: Ints) -> Floats:
    """Points are complex numbers, by option and then by box or arrow."""

    def near(a: np.ndarray, b: np.ndarray, reach: Floats, among: Bools | bool = True) -> Floats:
        gap = a[:, :, None] - b[:, None]
        close = (np.abs(gap.real) < reach[0]) & (np.abs(gap.imag) < reach[1])
        return np.asarray((close & among).sum(axis=(1, 2)), float)

    boxes = x + 1j * options * (box[1] + LANE)
    tails, heads = boxes[:, edges[:, 0]], boxes[:, edges[:, 1]]
    labels = (tails + heads) / 2
    along = tails[..., None] + (heads - tails)[..., None] * np.arange(1, 8) / 8
    passed = (np.arange(len(x)) != edges[..., None]).all(axis=1).repeat(7, axis=0)
    return (
        1000 * near(boxes, boxes, box + 6)
        + 20 * near(labels, boxes, (box + _LABEL) / 2)
        + 5 * near(labels, labels, _LABEL)
        + 15 * near(along.reshape(len(options), -1), boxes, box / 2 + 3, passed)
        + 0.5 * np.abs(np.diff(options[:, edges])).sum(axis=(1, 2))
        + 2 * np.ptp(options, axis=1)
    )
