"""The worked example, which ships as a saved analysis so that a first start compiles nothing.

``python -m tempclust_app.state.example`` works it out again and rewrites the file.
"""

import threading
from dataclasses import replace

from tempclust_app.paths import ASSETS
from tempclust_app.state.dataset import Dataset, generated
from tempclust_app.state.memo import Memo
from tempclust_app.state.order_choice import WORKBENCH
from tempclust_app.state.result import Result
from tempclust_app.state.run import EstimateRun
from tempclust_app.state.serialization import as_analysis, saved_dataset, saved_result
from tempclust_app.state.settings import Limit, Recipe
from tempclust_core import io

EXAMPLE_FILE = ASSETS / f"example{io.ANALYSIS_SUFFIX}"

_shared = Memo()


def example_result() -> Result:
    """It is the same for everyone, so a server opens it once."""

    def read() -> Result:
        analysis = io.open_analysis(EXAMPLE_FILE)
        result = saved_result(analysis, saved_dataset(analysis, "Worked example"))
        return replace(result, limit=Limit())

    return _shared("result", read)


def example_dataset() -> Dataset:
    return example_result().dataset


def compute_example() -> Result:
    dataset = generated(Recipe())
    run = EstimateRun(dataset, dataset.default_settings(), Limit())
    return list(run(threading.Event()))[-1]


if __name__ == "__main__":
    io.save_analysis(as_analysis(compute_example(), WORKBENCH), EXAMPLE_FILE)
