"""The formulas of the tour in LaTeX, in the colours of the edges that they count."""

from collections.abc import Sequence

from tempclust_app.figures.theme import BLUE, PINK, RED
from tempclust_core.teaching import Arrival

KEPT, LOST, EXTRA = BLUE, RED, PINK

P_UV = (
    r"p_{uv} = \frac{\sum_{u \text{ before } v} P(\sigma)}{\sum_{\sigma} P(\sigma)}"
    r"\quad P(\sigma) = \prod_z w(z)"
)
ARROW = r"A \to B \quad \text{if} \quad \frac{1}{|A|\,|B|} \sum_{u \in A,\ v \in B} p_{uv} \ge \tau"
EFFECTIVE_SAMPLES = r"\text{effective samples} = \frac{\left(\sum_i W_i\right)^2}{\sum_i W_i^2}"


def number(value: float) -> str:
    r"""Three digits, with a power of ten where that is shorter.

    >>> print(number(0.25), number(1.234e-7))
    0.25 1.23 \times 10^{-7}
    """
    digits, _, power = f"{value:.3g}".partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits


def arrival_chance(arrival: Arrival) -> str:
    p, rho = arrival.model.p, arrival.rho
    counts = len(arrival.kept), len(arrival.lost), len(arrival.extra), arrival.missed
    words = [rf"\text{{{word}}}" for word in ("kept", "lost", "extra", "rest")]
    general = _product(["p", "(1-p)", r"\rho", r"(1-\rho)"], words, r"\,")
    values = _product([f"{x:.3g}" for x in (p, 1 - p, rho, 1 - rho)], counts, r"\cdot")
    return _aligned(
        rf"w(z \mid u) &= \tfrac1k\, {general}",
        rf"&= \tfrac1{{{arrival.earlier}}} \cdot {values}",
        rf"&= {number(arrival.chance)}",
    )


def path_weight(before: float, w: float, q: float) -> str:
    return _aligned(
        r"W &= \prod_{\text{removed } z} \frac{w(z)}{q(z)}",
        rf"&= {number(before)} \cdot \frac{{{number(w)}}}{{{number(q)}}}"
        rf" = {number(before * w / q)}",
    )


def place_chance(place: int, chance: float) -> str:
    return (
        rf"\frac{{P(\sigma \text{{ with it in place {place}}})}}"
        rf"{{\sum_i P(\sigma \text{{ with it in place }} i)}} = {100 * chance:.0f}\%"
    )


def scores(right: int, wrong: int, pairs: int) -> str:
    claimed = right + wrong
    precision = rf"{100 * right / claimed:.0f}\%" if claimed else r"\text{undefined}"
    good = rf"\textcolor{{{BLUE}}}"
    return _aligned(
        r"\text{density} &= \frac{\text{claimed}}{\text{all pairs}}"
        rf" = \frac{{{claimed}}}{{{pairs}}} = {100 * claimed / pairs:.0f}\%",
        rf"\text{{true precision}} &= \frac{{{good}{{\text{{right}}}}}}{{\text{{claimed}}}}"
        rf" = \frac{{{good}{{{right}}}}}{{{claimed}}} = {precision}",
    )


def _product(bases: list[str], powers: Sequence[object], times: str) -> str:
    factors = [f"{base}^{{{power}}}" for base, power in zip(bases, powers, strict=True)]
    for i, colour in enumerate((KEPT, LOST, EXTRA)):
        factors[i] = rf"\textcolor{{{colour}}}{{{factors[i]}}}"
    return f" {times} ".join(factors)


def _aligned(*lines: str) -> str:
    return r"\begin{aligned}" + r" \\[9pt] ".join(lines) + r"\end{aligned}"
