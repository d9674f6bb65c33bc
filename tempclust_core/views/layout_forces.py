"""A force-directed layout, quick enough for tens of thousands of nodes.

Edges pull, all nodes repel as charges in the plane do, and a weak pull to the centre keeps the
components together. Points are complex numbers.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.spatial import KDTree

from tempclust_core.arrays import Floats
from tempclust_core.graphs import IndexedGraph

Points = NDArray[np.complex128]

MAX_EXACT_NODES = 250
ROUNDS = 160
MOMENTUM = 0.85
GRAVITY = 0.03
CELLS = 96
"""Along each side of the mesh on which a larger graph's repulsion is summed."""


def force_layout(graph: IndexedGraph) -> Floats:
    """A row of x and y for each node, the same each time. The longer extent runs along x."""
    n, rng = graph.n, np.random.default_rng(0)
    if n < 2:
        return np.zeros((n, 2))
    links = _softened(graph)
    pull = links.sum(axis=1)
    mass = pull + 0.3 * max(pull.mean(), 0.1)
    z, speed = _start(graph, rng), np.zeros(n, complex)
    field = _exact_field if n <= MAX_EXACT_NODES else _mesh_field()
    for left in np.linspace(1, 0.02, ROUNDS):
        force = links @ z - pull * z + GRAVITY * mass * (field(z, mass / mass.sum()) - z)
        speed = MOMENTUM * speed + force / mass
        speed *= np.minimum(1, 0.15 * left / (np.abs(speed) + 1e-12))
        z = z + speed
    z = _parted(z - z.mean(), rng)
    z *= np.exp(-0.5j * np.angle((z * z).sum()))
    return np.column_stack([z.real, z.imag])


def _softened(graph: IndexedGraph) -> sparse.csr_array:
    """Edges between hubs pull less, or they would draw the whole middle into a knot."""
    ease = sparse.diags_array(np.maximum(graph.degree, 1) ** -0.35)
    return sparse.csr_array(ease @ graph.adjacency @ ease)


def _start(graph: IndexedGraph, rng: np.random.Generator) -> Points:
    """Noise that is smoothed along the edges, so that neighbours start near each other."""
    z = rng.normal(size=(graph.n, 2))
    links, degree = graph.adjacency.astype(float), graph.degree[:, None]
    affordable = max(30_000_000 // (len(graph.indices) + 4 * graph.n), 20)
    for _ in range(min(affordable, graph.n, 300)):
        z = (z + links @ z) / (degree + 1)
    even = (z.argsort(axis=0).argsort(axis=0) + rng.random(z.shape)) / graph.n - 0.5
    return np.asarray(even[:, 0] + 1j * even[:, 1])


def _exact_field(z: Points, charge: Floats) -> Points:
    gap = z[:, None] - z
    return np.asarray((gap * (charge / (gap.real**2 + gap.imag**2 + 1e-4))).sum(axis=1))


def _mesh_field() -> Callable[[Points, Floats], Points]:
    steps = fft.fftfreq(2 * CELLS, 1 / (2 * CELLS))
    gap = steps[:, None] + 1j * steps
    return partial(_convolved, fft.fft2(gap / (np.abs(gap) ** 2 + 0.3)).astype(np.complex64))


def _convolved(spectrum: Points, z: Points, charge: Floats) -> Points:
    """Each charge is shared among the four corners of its cell, and reads the field there."""
    cell = (max(np.ptp(z.real), np.ptp(z.imag)) + 1e-9) / (CELLS - 1.01)
    x, y = (z.real - z.real.min()) / cell, (z.imag - z.imag.min()) / cell
    i, j, side = x.astype(np.int64), y.astype(np.int64), 2 * CELLS
    a, b = x - i, y - j
    corners = i * side + j + np.array([[0], [1], [side], [side + 1]])
    shares = np.stack([(1 - a) * (1 - b), (1 - a) * b, a * (1 - b), a * b])
    mesh = np.bincount(corners.ravel(), (shares * charge).ravel(), side * side)
    field = fft.ifft2(fft.fft2(mesh.reshape(side, side).astype(np.float32)) * spectrum).ravel()
    return np.asarray((field[corners] * shares).sum(axis=0) / cell)


def _parted(z: Points, rng: np.random.Generator) -> Points:
    """Push apart the nodes that would hide each other, such as the leaves of one hub."""
    n = len(z)
    room = (1.1 if n <= MAX_EXACT_NODES else 0.6) * np.sqrt(np.mean(np.abs(z) ** 2) * 2 / n)
    z = z + 0.3 * room * (rng.normal(size=n) + 1j * rng.normal(size=n)) * (n > MAX_EXACT_NODES)
    for _ in range(int(np.clip(100_000 / n, 5, 25))):
        points = np.column_stack([z.real, z.imag])
        distance, nearest = KDTree(points).query(points, range(2, min(n, 4) + 1))
        push = (room - distance).clip(0) / (distance + 1e-12)
        z = z + 0.5 * ((z[:, None] - z[nearest]) * push).sum(axis=1)
    return z
