"""From the ranker's latent times to dates: calibrated, held by arrows, and open where need be.

A latent time is the normal score of a node's rank. Each node's comes without its own date, so
the dated nodes show how wide a range must be.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import truncnorm

from tempclust_core.arrays import Floats, Ints, Node, mean_ranks
from tempclust_core.estimators.ranker.arrow_dates import (
    MOST_HELD_OUT,
    Posterior,
    Travel,
    oriented,
    travel,
)
from tempclust_core.graphs import EdgeList
from tempclust_core.known import Known
from tempclust_core.results.dates import (
    Calendar,
    dates_from_ranks,
    list_dates,
    stray_dates,
    within_facts,
)
from tempclust_core.results.estimate import Estimate

COVER = 0.91
"""The share of held-out dates that ranges are made to hold. They hold a little less of others."""
TRUST = 30
"""How many held-out dates it takes to count as much as the ranges' own word."""
TELLING = 0.1
"""Travelling dates change the ranking if they add this to a held-out date's log likelihood."""
LEAST_TESTED = 15
"""They must earn that for so many more dates too, or a few dates would do it by luck."""
WILD = 4.0
"""A date that its node's latent time misses by so many deviations bounds no neighbour."""
PLAIN, LIKELY = 3.0, 1.6
"""Standard errors at which dated nodes plainly differ, and at which they may lie to one end."""
REACH = 0.36
"""Where one end of time has no dates, a range that enters this share of them is left open.

It is less where that is only likely, and far less for dated hubs, since not all of those are old.
"""
_LEVELS = np.r_[np.linspace(0.6, 0.98, 20), 0.995]


@dataclass(frozen=True)
class Skew:
    """How the dated nodes differ from the others."""

    size: float = 0.0
    """From 0, for no plain difference, to 1, where a sign tells the two kinds apart."""
    open_end: int = 0
    """-1 if other nodes may be older than any date, and 1 if they may be younger."""
    note: str = ""
    reach: float = REACH


def atypical(
    known: Known, mean: Floats, degree: Ints, sides: Ints | None = None, axis: Floats | None = None
) -> Skew:
    """Rank tests of the dated nodes against the others of their side.

    They are on latent time, on degree, and on the place along the graph's long axis.
    """
    dated, pool = known.level >= 0, ~known.seed
    if sides is not None and dated.any():
        pool = pool & (np.bincount(sides[dated], minlength=2) > dated.sum() / 10)[sides]
    dated = dated[pool]
    count, others = int(dated.sum()), int((~dated).sum())
    if min(count, others) < 3:
        return Skew()

    def test(sign: Floats | Ints) -> tuple[float, float]:
        """The Mann-Whitney statistic in standard errors, and as a difference from -1 to 1."""
        ranks = mean_ranks(np.asarray(sign[pool], float))
        lead = float(ranks[dated].mean() - ranks[~dated].mean())
        error = float(ranks.std() * np.sqrt(1 / count + 1 / others))
        return lead / max(error, 1e-9), 2 * lead / len(ranks)

    (late, lateness), (linked, linkedness) = test(mean), test(degree)
    are_hubs = abs(linked) > PLAIN and abs(linkedness) > 0.4
    is_off = abs(late) > PLAIN and abs(lateness) > 0.2
    end, odds = (-1, late) if late > 0 else (1, -late - 1)  # It is the old that mostly lack dates.
    if are_hubs and linked > 0:
        end = -1 if is_off and late > 0 else 1
    elif len(known.times) < 2 or abs(lateness) < 0.06 or odds - _thinning(known, end) < LIKELY:
        end = 0
    traits = [f"have {'more' if linked > 0 else 'fewer'} neighbours"] * are_hubs
    traits += [f"look {'younger' if late > 0 else 'older'}"] * is_off
    aside, apartness = (0.0, 0.0) if axis is None or is_off else map(abs, test(axis))
    if is_aside := aside > PLAIN + 1 and apartness > 0.3:
        traits.append("lie more to one end of the network")
    note = f"The dated nodes are not typical: they {' and '.join(traits)} than the others."
    if not traits:
        note = (
            f"The dated nodes may be {'younger' if end < 0 else 'older'} than the others."
            * bool(end)
        )
    end = end or -is_aside
    if end and len(known.times) > 1:
        first = "before the first" if end < 0 else "after the last"
        note += f" Ranges that could reach far {first} date are left open."
    size = max(abs(linkedness) * are_hubs, 1.5 * max(abs(lateness) * is_off, apartness * is_aside))
    reach = REACH if is_off or is_aside else REACH / 1.5 if end < 0 else REACH / 10
    return Skew(min(size, 1.0), end, note.strip(), reach) if note else Skew()


def _thinning(known: Known, end: int) -> float:
    """Dates that were cut off stop short. This is the log of how much these thin out instead."""
    shares = np.array([0, 0.15, 0.5]) if end < 0 else np.array([1, 0.85, 0.5])
    edge, near, middle = np.quantile(Calendar.of(known).times[1:-1], shares)
    tiny = known.scale.resolution / 100
    return float(
        np.clip(np.log((abs(near - edge) / 0.15 + tiny) / (abs(middle - near) / 0.35 + tiny)), 0, 2)
    )


@dataclass(frozen=True, eq=False)
class Dating:
    """What ``date_nodes`` found."""

    mean: Floats
    variance: Floats
    """The latent times. Where ``reorders``, they are better than those that went in."""
    dates: Floats | None = None
    """Rows of (date, low, high)."""
    limits: Floats | None = None
    """The (earliest, latest) date that each node's dated neighbours allow."""
    reorders: bool = False
    """Whether arrows have a regular gap, so that dates travel far along them."""
    notes: tuple[str, ...] = ()

    def added_to(self, estimate: Estimate) -> Estimate:
        """Dates follow the ranking, but where the arrows know better."""
        if self.dates is None:
            return estimate
        dates, ranked, known = self.dates.copy(), dates_from_ranks(estimate), estimate.known
        follows = np.full(known.n, not self.reorders)
        if self.limits is not None:
            follows &= (self.limits[:, 0] <= ranked[:, 0]) & (ranked[:, 0] <= self.limits[:, 1])
        if known.bounds is not None:  # Or many would stand at the very end of their range.
            follows &= ~(known.bounds[:, 0] < known.bounds[:, 1])
        dates[follows, 0], dates[known.seed] = ranked[follows, 0], ranked[known.seed]
        notes = (*estimate.notes, *self.notes)
        return replace(estimate, dates=within_facts(dates, known), notes=notes)


def date_nodes(
    known: Known,
    mean: Floats,
    variance: Floats,
    edges: EdgeList,
    reading: str,
    skew: Skew,
    rng: np.random.Generator,
) -> Dating:
    """Each node's date and 90% range.

    ``mean`` and ``variance`` are of each node's latent time, by all the evidence but its own date.
    ``reading`` is "to-older" or "to-younger" if the arrows carry time. Seed nodes, whose latent
    times are on a scale of their own, are left out.
    """
    known, has_seed = known.without(known.seed), known.seed.any()
    if len(known.times) < 2:
        return Dating(mean, variance)
    calendar, bounds = Calendar.of(known), known.spans(np.arange(known.n))
    bounds[stray_dates(known)] = np.nan
    cells = bounds + np.array([-0.5, 0.5]) * known.scale.resolution
    share = ndtr(mean / np.sqrt(1 + variance))
    blur = calendar.doubt(share) * 2 * np.pi * np.exp(ndtri(share.clip(1e-3, 1 - 1e-3)) ** 2)
    deviation = np.sqrt(variance * (1 + skew.size) + blur)
    # By how many deviations each given date is missed. Equal dates share their scores.
    low, high = ((calendar.score(cells) - mean[:, None]) / deviation[:, None]).T
    miss = np.maximum(np.maximum(low, -high), 0)
    tested = calendar.nodes[np.diff(bounds[calendar.nodes]).ravel() < np.ptp(calendar.times) / 10]
    tested = rng.permutation(tested)[:MOST_HELD_OUT]
    reach = ndtri((1 + _level(2 * ndtr(miss[tested]) - 1, skew)) / 2)
    dates = calendar.time(mean[:, None] + reach * deviation[:, None] * [0, -1, 1])
    latent, limits = (mean, deviation**2), np.tile([-np.inf, np.inf], (known.n, 1))
    moved, reorders = None, False
    if reading in ("to-older", "to-younger") and known.scale.kind != "era":
        arrows, closed = oriented(edges, reading), np.where(np.isinf(bounds), np.nan, bounds)
        moved = travel(*arrows, closed.mean(axis=1), np.diff(closed).ravel() ** 2 / 12, rng)
        cells[moved.doubted if moved and moved.is_regular else miss > WILD] = np.nan
        posterior = Posterior(calendar, latent, arrows, cells, moved)
        tested = tested[~np.isnan(cells[tested, 0])]
        reorders = posterior.fit(tested, cells[tested]) > TELLING * (len(tested) + LEAST_TESTED)
        found = _calibrated(posterior, tested, cells, skew)
        dates, latent, calendar = found[:, :3], (found[:, 3], found[:, 4]), posterior.calendar
        limits = _limits(*arrows, np.where(np.isnan(cells), np.nan, bounds), cells, dates[:, 0])
        dates = dates.clip(limits[:, :1], limits[:, 1:])
    ranged = np.flatnonzero(bounds[:, 0] < bounds[:, 1])
    dates[ranged] = _inside(bounds[ranged], latent[0][ranged], latent[1][ranged], calendar)
    if end := skew.open_end:
        side = int(end > 0)
        enters = ndtr(-end * calendar.score(dates[:, 1 + side])) < skew.reach
        if moved and moved.is_regular and reorders:
            enters = np.isinf(moved.variance)  # Nothing anchors a family that no date reaches.
        dates[enters, 1 + side] = limits[enters, side]
    if reorders and not has_seed:
        mean, variance = latent
    notes = _gap_notes(moved, known, edges.nodes) if moved and reorders else []
    return Dating(mean, variance, dates, limits, reorders, tuple(notes))


def _calibrated(posterior: Posterior, tested: Ints, cells: Floats, skew: Skew) -> Floats:
    """Its summary of all nodes, at the level that suits the tested ones."""
    needed = np.ones(len(tested))
    for level in _LEVELS[::-1]:
        _, low, high, *_ = posterior.summary(tested, level).T
        needed[(low <= cells[tested, 1]) & (cells[tested, 0] <= high)] = level
    return posterior.summary(np.arange(len(cells)), _level(needed, skew))


def _limits(older: Ints, younger: Ints, bounds: Floats, cells: Floats, date: Floats) -> Floats:
    """The tightest bounds by dated neighbours, but for those that a node's ``date`` overrules."""
    limits = np.tile([-np.inf, np.inf], (len(date), 1))
    after, before = cells[older, 0] <= date[younger], date[older] <= cells[younger, 1]
    np.maximum.at(limits[:, 0], younger[after], bounds[older[after], 0])
    np.minimum.at(limits[:, 1], older[before], bounds[younger[before], 1])
    return limits


def _gap_notes(moved: Travel, known: Known, nodes: Sequence[Node]) -> list[str]:
    gap, spread = map(known.scale.duration, (moved.gap, moved.spread))
    notes = [
        f"Dates travel along the arrows, whose ends are about {gap} apart in date (± {spread})."
    ]
    if len(doubted := np.flatnonzero(moved.doubted)):
        dates = list_dates(known, nodes, doubted)
        notes.append(f"At odds with the dates around, and so not passed on: {dates}.")
    return notes


def _level(needed: Floats, skew: Skew) -> float:
    """The level at which ranges hold ``COVER`` of dates, from the least that holds each tested one.

    Dates that are not typical can show that ranges are too narrow, but not that they are too wide.
    """
    level = float(np.quantile(np.r_[needed, (np.arange(TRUST) + 0.5) / TRUST], COVER))
    return float(np.clip(level, COVER + 0.08 * skew.size if skew.size else 0.6, 0.995))


def _inside(bounds: Floats, mean: Floats, variance: Floats, calendar: Calendar) -> Floats:
    """The dates of nodes that were given a range: their latent times, cut off at its ends."""
    mean, deviation = mean[:, None], np.sqrt(variance[:, None])
    low, high = np.hsplit((calendar.score(bounds) - mean) / deviation, 2)
    scores = truncnorm.ppf([0.5, 0.05, 0.95], low, np.maximum(high, low + 1e-6))
    return calendar.time(mean + deviation * scores)
