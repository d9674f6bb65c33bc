"""``tempclust order``: from a file to its clusters."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

from tqdm import tqdm

from tempclust_app.cli.console import MESSAGES, Say, warn
from tempclust_app.cli.interrupts import held_interrupt
from tempclust_app.cli.order.clusters import chosen, chosen_view, summarise
from tempclust_app.cli.order.facts import without_contradictions
from tempclust_app.cli.order.loading import load
from tempclust_app.cli.order.outputs import Writer, check_sizes, checked_outputs
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.fields import with_values
from tempclust_app.state.inputs import Limit, Settings
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.run import EstimateRun
from tempclust_app.words.options import flag
from tempclust_app.words.text import percent
from tempclust_core import io, ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering.table import cluster_table


def order(options: Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    say: Say = (lambda _: None) if options.quiet else warn
    settings, limit, choice = _inputs(given)
    outputs = checked_outputs(options)
    dataset, facts = load(given, say)
    settings = replace(settings, given=facts)
    if options.drop_contradictions:
        settings = without_contradictions(dataset, settings)
    if settings.alpha and not dataset.true_times:
        raise InputError("--alpha reveals true times, and there are none. Add --true-times.")
    if options.greedy:
        return _order_greedily(dataset, settings, options, say)
    check_sizes(outputs, dataset)
    result = _estimate(EstimateRun(dataset, settings, limit), options.quiet)
    view = chosen_view(result, choice)
    writer = Writer()
    for path, export in outputs:
        writer.write(path, partial(export.write, view))
    summarise(view, say)
    writer.finish()


def _inputs(given: dict[str, Any]) -> tuple[Settings, Limit, OrderChoice]:
    settings = Settings(fit="p" not in given, weighted="weight" in given)
    settings = with_values(settings, given, name=flag)
    if "model" in given and settings.fitting and settings.method == "auto":
        settings = replace(settings, method="gibbs")  # Left to auto, the model might be set aside.
    named = [name for name in "prmq" if name in given]
    if named != settings.parameters and not (settings.fitting and not named):
        flags = " and ".join(f"--{name}" for name in settings.parameters)
        fitted = ", or neither to fit them" if len(settings.parameters) > 1 else ""
        raise InputError(f"The {settings.model} model takes {flags}. Give just that{fitted}.")
    until = next((name for name in ("seconds", "samples") if name in given), "settled")
    limit = with_values(Limit(until), given, name=flag)
    return settings, limit, chosen(given)


def _estimate(run: EstimateRun, quiet: bool) -> Result:
    """The first Ctrl-C ends the sampling and keeps its result."""
    result, style = None, "{desc}{percentage:3.0f}%|{bar}| {elapsed}"
    bar = tqdm(total=1, bar_format=style, disable=quiet, file=MESSAGES, dynamic_ncols=True)
    with held_interrupt() as stop, bar:
        bar.set_description("starting")
        for result in run(stop):
            bar.n = min(result.estimate.progress, 1)
            bar.set_description(result.estimate.method)
    if result is None:
        raise KeyboardInterrupt
    return result


def _order_greedily(dataset: Dataset, settings: Settings, options: Namespace, say: Say) -> None:
    if settings.given.pairs or settings.given.times or settings.alpha:
        raise InputError("--greedy cannot use known pairs or times. Drop it, or drop them.")
    if settings.arrows != "ignore" or settings.weighted:
        raise InputError("--greedy cannot use arrows or weights. Drop it, or drop them.")
    order = ordering.greedy_order(dataset.edge_list, options.greedy, dataset.seed_for(settings))
    writer = Writer()
    writer.write(options.out, partial(io.write_table, cluster_table(order)))
    if dataset.true_times:
        score = ordering.score(order.as_clustered(), dataset.true_times)
        say(f"True precision {percent(score.precision)}, density {percent(score.density)}.")
    writer.finish()
