"""What the user's own facts say of a node. Every method obeys them."""

from collections.abc import Iterator

from tempclust_core.arrays import Ints
from tempclust_core.known import Known
from tempclust_core.phrases import counted
from tempclust_core.results.dates import disputed_dates
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.why.reason import Namer, Reason, chance_text, listed
from tempclust_core.views.why.standing import known_later


def fact_reasons(estimate: Estimate, node: int, name: Namer) -> Iterator[Reason]:
    known = estimate.known
    if known.seed[node]:
        yield Reason(
            "Founding node", "It was given as a founding node: older than all that are not."
        )
    if known.level[node] >= 0:
        date = f", {given_dates(known, known.level[[node]])}," * bool(len(known.times))
        yield Reason("Given date", f"Its date{date} was given, and is taken as true.")
    if any(each.node == node for each in estimate.disputes):
        table = disputed_dates(estimate)
        for row in table[[each == estimate.nodes[node] for each in table.node]].itertuples():
            yield Reason(
                "Disputed",
                f"Without that date, the ranker for real networks would say {row.date} "
                f"({row.date_low} to {row.date_high}). So wide a gap has a chance of "
                f"{chance_text(float(str(row.chance)))} if the date is right.",
            )
    older, younger = known.pairs.T
    sides = {"younger": older[younger == node], "older": younger[older == node]}
    if given := [f"{how} than {listed(ends, name)}" for how, ends in sides.items() if len(ends)]:
        yield Reason("Known pairs", f"It was given as {', and as '.join(given)}.")
    if given or known.level[node] >= 0:
        before, after = (len(known_later(known, node, reverse)) for reverse in (True, False))
        yield Reason(
            "Fixed by facts",
            f"The facts alone put {counted(before, 'node')} before it and {after:,} after it.",
        )


def given_dates(known: Known, levels: Ints) -> str:
    """The first and the last of some given dates, in the user's spelling."""
    first, last = known.scale.spell(known.times[[levels.min(), levels.max()]])
    return str(first) if first == last else f"{first} to {last}"
