"""What the pages, the report and the command line say about a result, as plain text."""

from tempclust_core.models import ErdosRenyi
from tempclust_core.phrases import counted
from tempclust_core.results.estimate import Estimate

ERDOS_RENYI_NOTE = (
    "In an Erdős-Rényi graph every order of arrival is equally likely, so each chance is 1/2 "
    "unless a known fact decides it. The graph holds no trace of its history: no method can beat "
    "a coin, and the ranking is random."
)


def misfits(estimate: Estimate) -> bool:
    return estimate.model_check is not None and not estimate.model_check.fits


def caution(estimate: Estimate) -> str:
    """Why the probabilities and the expected precision may mislead; empty if nothing says so."""
    check, diagnosis = estimate.model_check, estimate.diagnosis
    if check is not None and misfits(estimate):
        return (
            "The model does not fit this graph, so the probabilities and the expected precision "
            f"are not to be trusted. {check.remedy}"
        )
    if not diagnosis.converged:
        return f"{diagnosis.verdict} {diagnosis.remedy}".strip()
    return ""


def is_coin_flip(estimate: Estimate) -> bool:
    return isinstance(estimate.model, ErdosRenyi) and estimate.method != "learned"


def describe_fit(estimate: Estimate) -> str:
    if estimate.fitted and all(fit.low == fit.high for fit in estimate.fitted.values()):
        return f"It is too early to give intervals for {' and '.join(estimate.fitted)}."
    values = [
        f"{name} = {fit.value:.2f} ({fit.low:.2f} to {fit.high:.2f})"
        for name, fit in estimate.fitted.items()
    ]
    return f"Fitted, with 90% intervals: {', '.join(values)}." if values else ""


def describe_run(estimate: Estimate) -> str:
    diagnosis = estimate.diagnosis
    work = f"{counted(estimate.samples, 'sample')} in " if estimate.samples else ""
    parts = [f"Method {estimate.method}: {work}{estimate.seconds:.1f} s"]
    if diagnosis.effective_samples is not None:
        parts.append(f"effective sample size {diagnosis.effective_samples:,.0f}")
    if diagnosis.r_hat is not None:
        parts.append(f"R-hat {diagnosis.r_hat:.3f}")
    if diagnosis.error:
        parts.append(f"typical error of a chance ±{diagnosis.error:.3f}")
    return ", ".join(parts) + "."
