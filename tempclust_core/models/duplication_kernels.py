"""The duplication-divergence arrival probability, on bit sets.

Node z arrives after k others. For a parent u, each earlier node is *kept* (a neighbour of both),
*lost* (of u only), *extra* (of z only) or none of these, and with rho = r / k

    w = (1/k) * sum over u of  p^kept * (1-p)^lost * rho^extra * (1-rho)^(k - kept - lost - extra)

With a link to the parent, u's own factor is link or 1 - link, in place of rho or 1 - rho.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import as_int, inline_kernel, kernel, leaf_kernel

LOG_ZERO = -1e7
"""Stands for ln 0, so that a count of 0 times it is 0. No possible arrival comes near it."""
NO_LINK = -1.0
_POWER_TABLE_CELLS = 1 << 19


class Workspace(NamedTuple):
    """A set of nodes, packed into the first slots of these arrays. One thread's own."""

    p: float
    r: float
    link: float
    adjacency: Ints
    """[word, node]: each node's neighbours in the whole graph, as bits."""
    members: Ints
    """The set, as bits."""
    node: Ints
    """[slot]"""
    bits: Ints
    """[word, slot]: ``adjacency`` of the node in each slot."""
    degree: Ints
    """[slot]: counted within the set."""
    shared: Ints
    lost: Ints
    """[slot]: scratch."""
    powers: Floats
    """[row, 0, i] = (rho / p)^i and [row, 1, i] = ((1-p) / (1-rho))^i, for k = powers_k[row]."""
    logs: Floats
    powers_k: Ints


def workspace(graph: IndexedGraph, p: float, r: float, link: float) -> Workspace:
    n, adjacency = graph.n, graph.bits
    width = int(graph.degree.max(initial=0)) + 2
    rows = 1 << min(n, max(_POWER_TABLE_CELLS // width, 1)).bit_length()
    return Workspace(
        p,
        r,
        link,
        adjacency,
        np.zeros(len(adjacency), np.uint64),
        np.zeros(n, np.uint32),
        np.empty_like(adjacency),
        np.zeros(n, np.uint32),
        np.zeros(n, np.uint32),
        np.zeros(n, np.uint32),
        np.empty((rows, 2, width)),
        np.empty((rows, 2)),
        np.full(rows, -1),
    )


@intrinsic
def _popcount(context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, args: builder.ctpop(args[0])


popcount: Any = _popcount


@inline_kernel
def safe_log(x: float) -> float:
    return math.log(x) if x > 0 else LOG_ZERO


@leaf_kernel
def fill(space: Workspace, size: int) -> None:
    """Make the set hold ``space.node[:size]``."""
    for word in range(len(space.members)):
        space.members[word] = 0
    for slot in range(size):
        space.members[space.node[slot] >> 6] |= np.uint64(1) << np.uint64(space.node[slot] & 63)
        space.degree[slot] = 0
    for word in range(len(space.members)):
        for slot in range(size):
            space.bits[word, slot] = space.adjacency[word, space.node[slot]]
            space.degree[slot] += popcount(space.bits[word, slot] & space.members[word])


@inline_kernel
def remove(space: Workspace, slot: int, size: int) -> None:
    """Take a node out of the set, and move the last one into its slot."""
    z, last = space.node[slot], size - 1
    space.node[slot], space.degree[slot] = space.node[last], space.degree[last]
    space.node[last] = z
    for word in range(len(space.members)):
        space.bits[word, slot] = space.bits[word, last]
    word, bit = z >> 6, np.uint64(z & 63)
    space.members[word] &= ~(np.uint64(1) << bit)
    row, degree = space.bits[word], space.degree
    for i in range(last):
        degree[i] -= (row[i] >> bit) & np.uint64(1)


@inline_kernel
def log_arrival(space: Workspace, slot: int, size: int) -> float:
    """ln w for the node in ``slot`` as the last of the set's ``size`` nodes to arrive."""
    k, d_z = size - 1, as_int(space.degree[slot])
    table = k & (len(space.powers_k) - 1)
    if space.powers_k[table] != k:
        _tabulate(space, table, k)
    if space.link != NO_LINK:
        total = 0.0
    elif len(space.members) == 1:
        total = _sum_in_one_word(space, table, slot, size)
    else:
        total = _sum_in_many_words(space, table, slot, size)
    if 1e-250 < total < 1e250:
        return math.log(total) + space.logs[table, 0] + d_z * space.logs[table, 1]
    return _log_arrival_in_logs(space, slot, size)


@leaf_kernel
def _tabulate(space: Workspace, table: int, k: int) -> None:
    """Split the terms as (1-rho)^k / k * (p / (1-rho))^d_z * per_extra[extra] * per_lost[lost]."""
    p, rho, powers = space.p, min(space.r / max(k, 1), 1.0), space.powers[table]
    space.powers_k[table] = k
    space.logs[table, 0] = k * math.log1p(-rho) - math.log(k)
    space.logs[table, 1] = math.log(p / (1 - rho))
    per_extra, per_lost = rho / p, (1 - p) / (1 - rho)
    extra = lost = 1.0 if p > 0 and rho < 1 else 0.0  # Zeros send the sum to the slow way.
    for i in range(powers.shape[1]):
        powers[0, i], powers[1, i] = extra, lost
        extra, lost = _flush(extra * per_extra), _flush(lost * per_lost)


@inline_kernel
def _sum_in_one_word(space: Workspace, table: int, slot: int, size: int) -> float:
    row, earlier = space.bits[0], space.members[0] ^ np.uint64(1) << np.uint64(space.node[slot])
    own, per_extra, per_lost = row[slot] & earlier, space.powers[table, 0], space.powers[table, 1]
    others, last = earlier & ~own, size - 1
    itself, row[slot] = row[slot], row[last]  # For now, the earlier nodes fill the first slots.
    total = _sum_bits(row, last, own, others, per_extra, per_lost)
    row[slot] = itself
    return total


@kernel
def _sum_bits(
    row: Ints, count: int, own: Any, others: Any, per_extra: Floats, per_lost: Floats
) -> float:
    total = 0.0
    for i in range(count):
        total += per_extra[popcount(own & ~row[i])] * per_lost[popcount(others & row[i])]
    return total


@leaf_kernel
def _sum_in_many_words(space: Workspace, table: int, slot: int, size: int) -> float:
    _count_shared(space, slot, size)
    z, d_z, shared, degree = space.node[slot], space.degree[slot], space.shared, space.degree
    row, bit = space.bits[z >> 6], np.uint64(z & 63)
    per_extra, per_lost, lost = space.powers[table, 0], space.powers[table, 1], space.lost
    for i in range(size):
        lost[i] = degree[i] - shared[i] - ((row[i] >> bit) & np.uint64(1))
        shared[i] = d_z - shared[i]
    lost[slot], per_lost[-1] = len(per_lost) - 1, 0.0
    return _sum_products(per_extra, shared, per_lost, lost, size)


@kernel
def _sum_products(a: Floats, in_a: Ints, b: Floats, in_b: Ints, size: int) -> float:
    """Four running sums in plain code: vector gathers are slower."""
    s0 = s1 = s2 = s3 = 0.0
    for block in range(size // 4):
        i = 4 * block
        s0 += a[in_a[i]] * b[in_b[i]]
        s1 += a[in_a[i + 1]] * b[in_b[i + 1]]
        s2 += a[in_a[i + 2]] * b[in_b[i + 2]]
        s3 += a[in_a[i + 3]] * b[in_b[i + 3]]
    for i in range(size - size % 4, size):
        s0 += a[in_a[i]] * b[in_b[i]]
    return s0 + s1 + s2 + s3


@inline_kernel
def _count_shared(space: Workspace, slot: int, size: int) -> None:
    shared = space.shared
    for i in range(size):
        shared[i] = 0
    for word in range(len(space.members)):
        mask, row = space.bits[word, slot] & space.members[word], space.bits[word]
        if mask:
            for i in range(size):
                shared[i] += popcount(row[i] & mask)


@inline_kernel
def _flush(power: float) -> float:
    """Zero in place of a negligible power, which would soon be a slow subnormal number."""
    return 0.0 if power < 1e-280 else power


@leaf_kernel
def _log_arrival_in_logs(space: Workspace, slot: int, size: int) -> float:
    """The same sum with a link to the parent, or where powers would leave a float's range."""
    _count_shared(space, slot, size)
    k, z, d_z = size - 1, space.node[slot], as_int(space.degree[slot])
    rho = min(space.r / max(k, 1), 1.0)
    log_p, log_q = safe_log(space.p), safe_log(1 - space.p)
    log_rho, log_none = safe_log(rho), safe_log(1 - rho)
    linked, unlinked = safe_log(space.link), safe_log(1 - space.link)
    top, total = LOG_ZERO / 2, 0.0
    for i in range(size):
        kept = as_int(space.shared[i])
        joined = as_int((space.bits[z >> 6, i] >> np.uint64(z & 63)) & np.uint64(1))
        lost, extra = as_int(space.degree[i]) - joined - kept, d_z - kept
        term, neither = kept * log_p + lost * log_q, k - d_z - lost
        if space.link != NO_LINK:
            term += linked if joined else unlinked
            extra, neither = extra - joined, neither - (1 - joined)
        term += extra * log_rho + neither * log_none
        if i == slot or term < top - 40:
            continue
        if term > top:
            total, top = total * math.exp(top - term), term
        total += math.exp(term - top)
    return top + math.log(total / k) if total > 0 else -np.inf


@kernel
def log_arrivals(space: Workspace, present: Bools) -> Floats:
    log_w = np.empty(present.shape)
    for s in range(len(present)):
        size = 0
        for z in range(present.shape[1]):
            log_w[s, z] = -np.inf
            if present[s, z]:
                space.node[size] = z
                size += 1
        fill(space, size)
        for slot in range(size):
            log_w[s, space.node[slot]] = log_arrival(space, slot, size)
    return log_w
