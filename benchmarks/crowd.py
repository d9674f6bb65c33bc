"""Many users of the app at once, each speaking the browser's protocol over a WebSocket.

Twenty copies of Chromium on the server's own cores would measure Chromium. These users send what
a browser sends, the polling of a running job included, and draw nothing.
"""

import json
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.chromium import PATIENCE
from tempclust_app.figures.convergence import heat_figure
from tempclust_app.state.run import EstimateRun
from tempclust_app.state.settings import Limit, Settings
from tempclust_app.state.workspace import example_dataset

_RERUNNING = ForwardMsg.FINISHED_EARLY_FOR_RERUN


class _User:
    def __init__(self, socket: ClientConnection, rng: int) -> None:
        self._socket, self._rng, self._page = socket, rng, ""
        self.elements: list[Any] = []
        self.poll: Any = None

    def rerun(self, click: str = "", fragment: str = "", link: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        state.page_script_hash, state.query_string = self._page, link
        for box in self.find("number_input"):
            if box.label == "Random seed":
                state.widget_states.widgets.add(id=box.id, double_value=self._rng)
        if click:
            (button,) = [each for each in self.find("button") if each.label == click]
            state.widget_states.widgets.add(id=button.id, trigger_value=True)
        self._socket.send(message.SerializeToString())
        self._read_run()

    def _read_run(self) -> None:
        while True:
            message = ForwardMsg.FromString(self._socket.recv(PATIENCE, decode=False))
            kind = message.WhichOneof("type")
            if kind == "navigation":  # Only a run of the whole page sends it.
                self.elements, self.poll = [], None
                self._page = message.navigation.page_script_hash
            elif kind == "delta" and message.delta.HasField("new_element"):
                self.elements.append(message.delta.new_element)
            elif kind == "auto_rerun":
                self.poll = message.auto_rerun
            elif kind == "script_finished" and message.script_finished != _RERUNNING:
                return

    def wait_for_job(self) -> None:
        while self.poll:
            time.sleep(self.poll.interval)
            self.rerun(fragment=self.poll.fragment_id)

    def find(self, kind: str) -> list[Any]:
        return [getattr(each, kind) for each in self.elements if each.HasField(kind)]


@contextmanager
def _connected(address: str, rng: int = 0) -> Iterator[_User]:
    url = f"ws{address.removeprefix('http')}/_stcore/stream"
    with connect(url, proxy=None, max_size=None) as socket:
        yield _User(socket, rng)


def visit(address: str, link: str) -> None:
    """Come by a link, see its result, and leave."""
    with _connected(address) as user:
        user.rerun(link=link)
        user.wait_for_job()
        if user.find("exception"):
            raise RuntimeError("The page failed.")


def _attend(address: str, rng: int, together: threading.Barrier) -> list[Any]:
    """Run the default example with a random seed of one's own, and give the charts' data."""
    with _connected(address, rng) as user:
        user.rerun()
        together.wait(PATIENCE)
        user.rerun(click="Run")
        user.wait_for_job()
        if user.find("exception"):
            return []
        sent = [json.loads(each.json) for each in user.find("bidi_component")]
        return [json.loads(each["figure"])["data"] for each in sent if "figure" in each]


def _own_heat_map(rng: int) -> Any:
    """The right answer for that random seed, computed apart from the server."""
    run = EstimateRun(example_dataset(), Settings(rng=rng), Limit())
    result = list(run(threading.Event()))[-1]
    return json.loads(heat_figure(result.estimate).to_json())["data"]


@contextmanager
def run_class(address: str, users: int) -> Iterator[Future[list[bool]]]:
    """Start the users. The future tells, for each, whether they got their own correct result."""
    wanted = [_own_heat_map(rng) for rng in range(users)]
    together = threading.Barrier(users)
    with ThreadPoolExecutor(users + 1) as pool:
        shown = [pool.submit(_attend, address, rng, together) for rng in range(users)]
        yield pool.submit(
            lambda: [own in each.result() for own, each in zip(wanted, shown, strict=True)]
        )
