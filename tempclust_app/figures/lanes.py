"""Boxes have their places along a time axis. Choose each one's lane across it."""

import numpy as np

from tempclust_core.arrays import Floats, Ints

LANE = 26
"""The room between two lanes' boxes."""
_LABEL = np.array([36, 18])
_ROUNDS = 3
_STARTS = 3


def lanes(x: Floats, box: tuple[float, float], edges: Ints) -> Ints:
    """Lanes from 0 in which no boxes overlap, and few arrows or their labels are covered."""
    rng, size = np.random.default_rng(0), np.array(box)
    crowd = (np.abs(x - x[:, None]) < box[0]).sum(axis=1).max(initial=1)
    count, best, least = min(max(int(crowd), 3), len(x)), np.zeros(len(x), np.int64), np.inf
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

    def near(a: np.ndarray, b: np.ndarray, reach: Floats) -> Floats:
        gap = a[:, :, None] - b[:, None]
        close = (np.abs(gap.real) < reach[0]) & (np.abs(gap.imag) < reach[1])
        return np.asarray(close.sum(axis=(1, 2)), float)

    boxes = x + 1j * options * (box[1] + LANE)
    tails, heads = boxes[:, edges[:, 0]], boxes[:, edges[:, 1]]
    labels = (tails + heads) / 2
    along = np.hstack([tails + (heads - tails) * share for share in (0.2, 0.35, 0.65, 0.8)])
    return (
        1000 * near(boxes, boxes, box + 6)
        + 20 * near(labels, boxes, (box + _LABEL) / 2)
        + 5 * near(labels, labels, _LABEL)
        + 3 * near(along, boxes, box / 2)
        + 0.5 * np.abs(np.diff(options[:, edges])).sum(axis=(1, 2))
        + 2 * np.ptp(options, axis=1)
    )
