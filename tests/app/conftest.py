"""Drive the app's pages without a browser."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from tempclust_app.paths import ENTRY_FILE
from tempclust_app.state.store import STORE

PATIENCE = 300


class User:
    """One session of the app. Widgets go by their labels, and no step may raise."""

    def __init__(self, page, **link):
        self.app = AppTest.from_file(str(ENTRY_FILE), default_timeout=PATIENCE)
        self.app.query_params.update(link)
        self.tabs = {}
        self.go(page)

    @property
    def workspace(self):
        return self.app.session_state["workspace"]

    def run(self):
        for key, label in self.tabs.items():
            self.app.session_state[key] = label
        self.app.run()
        assert not self.app.exception, self.app.exception[0].stack_trace
        return self

    def go(self, page):
        self.app.switch_page(f"pages/{page}.py")
        return self.run()

    def tab(self, key, label):
        self.tabs[f"{key}-tab"] = label
        return self.run()

    def widget(self, label):
        (found,) = [
            w for w in self.app.main if getattr(w, "label", None) == label and hasattr(w, "id")
        ]
        return found

    def set(self, label, value):
        self.widget(label).set_value(value)
        return self.run()

    def press(self, label):
        self.widget(label).click()
        return self.run()

    def upload(self, label, content, name="file.csv"):
        return self.set(label, (name, content, "application/octet-stream"))

    def wait(self):
        for job in (self.workspace.job, *self.workspace.side_jobs.values()):
            assert job is None or job.wait(PATIENCE)
        return self.run()

    def says(self, kind):
        """The text of all messages of a kind, such as error, without Markdown's escapes."""
        return " ".join(element.value for element in getattr(self.app, kind)).replace("\\", "")

    def metric(self, label):
        return next(each.value for each in self.app.metric if each.label == label)

    def live_figures(self):
        sent = [json.loads(chart.proto.json) for chart in self.app.get("bidi_component")]
        return [json.loads(each["figure"]) for each in sent if "figure" in each]


@pytest.fixture
def user():
    """``user("data")`` is a new user on that page; keywords are a link's parameters."""

    def arrive(page="workbench", **link):
        return User(page, **link)

    yield arrive
    for entry in STORE.all():
        STORE.delete(entry.owner, entry.id)


@pytest.fixture
def tiny(user):
    """A user on the workbench, with the exact result for a graph of 11 nodes."""
    return user("workbench", n="11", n0="4", p0="1").wait()
