"""How far a result can be trusted. Every page, command and export shows what is decided here."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from tempclust_core.models import ErdosRenyi, GrowthModel
from tempclust_core.phrases import counted

if TYPE_CHECKING:
    from tempclust_core.results.estimate import Estimate

MIN_TELLING_PRECISION = 0.55
_TEST_IT = "To test it, name no model and give ten or more dates: the more, the firmer the test."


class Level(StrEnum):
    TESTED = "tested"
    """Facts of this network, which the method did not see, bear the claim out."""
    UNTESTED = "untested"
    """The claim rests on a model, or on experience with other networks."""
    UNINFORMATIVE = "uninformative"
    """The claim is honest, and is that the order is little better than a guess."""
    UNSETTLED = "unsettled"
    """The run ended before its numbers had settled."""
    UNRELIABLE = "unreliable"
    """The model does not fit, or true times contradict the claim."""


@dataclass(frozen=True)
class Verdict:
    level: Level
    sentence: str
    next_step: str = ""
    details: tuple[str, ...] = ()
    """What the sentence rests on, to be folded away."""
    notes: tuple[str, ...] = ()
    """What the user must see of how the input was used, and of nodes in dispute."""

    @property
    def doubtful(self) -> bool:
        """Whether there is a reason to think that the chances are wrong."""
        return self.level in (Level.UNSETTLED, Level.UNRELIABLE)

    def __str__(self) -> str:
        return " ".join(filter(None, [self.sentence, self.next_step, *self.notes]))


def judge(estimate: "Estimate") -> Verdict:
    """The verdict without true times, which ``calibration.verdict_of`` adds."""
    check, model = estimate.model_check, estimate.model
    if estimate.method == "learned" or model is None:
        level, sentence, next_step = _of_ranker(estimate)
        details = [_prediction(estimate)]
        if check and not check.fits:
            details.append("No growth model was found to fit, and the result does not rest on it.")
    else:
        level, sentence, next_step = _of_posterior(estimate, model)
        unknown = "The model's fit is unchecked: the graph is too small, or the run too short."
        fit = check.verdict if check else unknown
        details = [estimate.diagnosis.verdict, fit, _prediction(estimate)]
    notes = (*estimate.notes, *_disputed_nodes(estimate))
    return Verdict(level, sentence, next_step, tuple(filter(None, details)), notes)


def _disputed_nodes(estimate: "Estimate") -> list[str]:
    disputed = estimate.diagnosis.disputed
    if not (disputed and estimate.diagnosis.converged):
        return []
    names = [repr(str(estimate.nodes[i])) for i in disputed[:3]] + ["…"] * (len(disputed) > 3)
    return [
        f"The chains differ on the age of {counted(len(disputed), 'node')} ({', '.join(names)}), "
        "for which the range is widened."
    ]


def _of_ranker(estimate: "Estimate") -> tuple[Level, str, str]:
    diagnosis, claim = estimate.diagnosis, estimate.predicted_precision
    if not diagnosis.converged:
        level = Level.UNSETTLED
    elif claim is not None and claim < MIN_TELLING_PRECISION:
        level = Level.UNINFORMATIVE
    else:
        level = Level.TESTED if estimate.tested else Level.UNTESTED
    return level, diagnosis.verdict, diagnosis.remedy


def _of_posterior(estimate: "Estimate", model: GrowthModel) -> tuple[Level, str, str]:
    """A misfit comes first, since no longer run would mend it."""
    check, diagnosis = estimate.model_check, estimate.diagnosis
    if check and not check.fits:
        sentence = (
            "The model does not fit this graph, so the chances and the expected precision are not "
            "to be trusted."
        )
        return Level.UNRELIABLE, sentence, check.remedy
    if isinstance(model, ErdosRenyi):
        sentence = (
            "In an Erdős-Rényi graph every order of arrival is equally likely, so no method can "
            "beat a coin on a pair that known facts leave open."
        )
        return Level.UNINFORMATIVE, sentence, "Choose another model if the graph has a history."
    if not diagnosis.converged:
        fit = "though the model fits" if check else "and whether the model fits is not yet known"
        sentence = f"Not converged under {model.title}, so the chances may be far off, {fit}."
        return Level.UNSETTLED, sentence, diagnosis.remedy
    settled = "Exact" if diagnosis.error == 0 else "Converged"
    if estimate.tested:
        sentence = f"{settled} under {model.title}, and tested on known facts that were held out."
        return Level.TESTED, sentence, diagnosis.remedy
    fit = "which the graph looks like" if check else "whose fit could not be checked"
    sentence = f"{settled}, but untested: the result assumes {model.title}, {fit}."
    return Level.UNTESTED, sentence, diagnosis.remedy or _TEST_IT


def _prediction(estimate: "Estimate") -> str:
    if estimate.predicted_precision is None:
        return ""
    source = "tested on held-out facts" if estimate.tested else "untested on this network"
    if estimate.method == "learned" and estimate.converged:  # Its sentence has the figures.
        return f"That share is {source}."
    span = " to ".join(f"{end:.0%}" for end in estimate.predicted_range)
    return (
        f"The whole ranking should have {estimate.predicted_precision:.0%} of its pairs right"
        f"{f' (90% range: {span})' if span else ''}, which is {source}."
    )
