"""What the pages, the report and the command line say about a result, as plain text."""

from tempclust_app.words import names
from tempclust_core.phrases import counted
from tempclust_core.results.estimate import Estimate


def describe_fit(estimate: Estimate) -> str:
    if estimate.method == "learned":  # It may carry a rough fit, on which nothing rests.
        return ""
    if estimate.fitted and all(fit.low == fit.high for fit in estimate.fitted.values()):
        return f"It is too early to give intervals for {' and '.join(estimate.fitted)}."
    values = [
        f"{name} = {fit.value:.2f} ({fit.low:.2f} to {fit.high:.2f})"
        for name, fit in estimate.fitted.items()
    ]
    return f"Fitted, with 90% intervals: {', '.join(values)}." if values else ""


def describe_run(estimate: Estimate) -> str:
    diagnosis = estimate.diagnosis
    is_sampled = estimate.samples and estimate.method != "learned"
    work = f"{counted(estimate.samples, 'sample')} in " if is_sampled else ""
    parts = [f"Method used: {names.title(estimate.method)}", f"{work}{estimate.seconds:.1f} s"]
    if diagnosis.effective_samples is not None:
        parts.append(f"effective sample size {diagnosis.effective_samples:,.0f}")
    if diagnosis.r_hat is not None:
        parts.append(f"R-hat {diagnosis.r_hat:.3f}")
    if diagnosis.error:
        parts.append(f"typical error of a chance ±{diagnosis.error:.3f}")
    return ", ".join(parts) + "."
