import json
from base64 import b64decode

import networkx as nx
import pytest

from tempclust_app.panels.learn.stage import OPENING
from tempclust_app.panels.learn.tour import STEPS
from tempclust_core.teaching import make_lesson

LESSON = make_lesson(**OPENING)


@pytest.fixture
def student(user):
    return user("experiments").go("learn")


def formulas(student):
    return " ".join(formula.value for formula in student.app.latex)


def sent(student, key):
    """The data of the components that take ``key``."""
    data = [json.loads(each.proto.json) for each in student.app.get("bidi_component")]
    return [each for each in data if key in each]


def test_the_graph_grows_a_node_at_a_time(student):
    [picture] = sent(student.set("Arrivals", 5), "paint")
    colours = b64decode(json.loads(picture["paint"])["colour"])
    names = zip(json.loads(picture["shape"])["names"], colours, strict=True)
    assert {name[0] for name, colour in names if colour != 255} == set(LESSON.history[:9])
    assert f"{LESSON.arrival(LESSON.history[8]).chance:.3g}" in formulas(student)


def test_guesses_are_marked_and_counted_afresh_for_another_graph(student):
    student.press("Next step")
    assert not student.app.success and not student.app.metric
    for number, pick, kind in [(0, min, "success"), (1, max, "warning")]:
        older = min(LESSON.question(number), key=LESSON.history.index)
        student.press(f"{pick(LESSON.question(number), key=LESSON.history.index)} is older")
        assert f"{older} is older" in student.says(kind)
        assert student.metric("You") == f"1 of {number + 1}"
        student.press("Another pair")
    first = make_lesson(0.7, 0.5, 1).question(0)[0]
    assert student.set("Random seed", 1).press(f"{first} is older").metric("You").endswith("of 1")


def test_twins_are_even_until_an_edge_changes(student):
    assert "= 0.500" in formulas(student.set("Step", "twins"))
    assert "= 0.500" not in formulas(student.set("Change one edge", True))


def test_peeling_follows_one_path(student):
    first = student.set("Step", "peel").set("Removals", 8).live_figures()[0]["data"][1]
    assert student.press("Another path").live_figures()[0]["data"][1] != first
    assert f"Remove {LESSON.path('local-unif', 1)[-1].node}" in student.says("markdown")


def share(student, label):
    return float(student.metric(label).rstrip("%")) / 100


def test_each_step_opens_on_its_lesson(student):
    [growth] = sent(student, "paint")
    assert " 0 " not in next(each.value for each in student.app.markdown if "copies" in each.value)
    assert [bool(line["ends"]) for line in json.loads(growth["paint"])["lines"]] == [True] * 3
    older, younger = sorted(LESSON.question(0), key=LESSON.graph.degree, reverse=True)
    assert student.set("Step", "guess").press(f"{older} is older").metric("Computer") == "1 of 1"
    assert LESSON.exact.chance(older, younger) > 0.8
    assert LESSON.graph.degree[student.set("Step", "twins").widget("Copy").value] > 2
    student.set("Step", "collapse")
    assert share(student, "Random peeling (local-unif)") > 0.2
    assert share(student, "Gibbs sampling (gibbs)") < 0.05
    assert share(student.set("Nodes", 8), "Random peeling (local-unif)") < 0.05
    assert "goes from place 8" in student.press("Next step").says("markdown")
    _, right, wrong, _ = student.press("Next step").live_figures()[0]["data"]
    hits, misses = (int(trace["name"].split()[0]) for trace in (right, wrong))
    assert hits / (hits + misses) > len(LESSON.claims(0.5)[0]) / 28 + 0.05


@pytest.mark.slow
def test_a_move_is_animated_and_many_moves_find_the_exact_chance(student):
    frames = student.set("Step", "move").live_figures()[0]["frames"]
    places = [(frame["data"][-1]["x"][-1], frame["data"][-1]["y"][-1] > 0) for frame in frames]
    assert places[:2] == [(8, False), (8, True)] and places[-1][0] < 8 and not places[-1][1]
    for _ in range(5):
        student.press("200 moves on")
    assert share(student, "Counted") == pytest.approx(share(student, "Exact"), abs=0.1)
    assert "Move 1:" in student.press("Start again").says("markdown")


def test_the_threshold_drops_claims(student):
    right, wrong = LESSON.claims(0.7)
    arcs = student.set("Step", "trade").set("Threshold (%)", 70).live_figures()[0]["data"][1:3]
    assert [trace["name"] for trace in arcs] == [f"{len(right)} right", f"{len(wrong)} wrong"]


@pytest.mark.slow
@pytest.mark.parametrize(("p", "r"), [(0.1, 0.25), (0.9, 2.0)])
def test_every_step_works_at_the_ends_of_the_sliders(student, p, r):
    student.app.session_state["learn-p"], student.app.session_state["learn-r"] = p, r
    for step in list(STEPS)[:-1]:
        assert student.set("Step", step).app.latex
        assert student.live_figures() or sent(student, "paint")
        assert not student.app.error
    assert student.set("Step", "trade").set("Threshold (%)", 95).live_figures()


@pytest.mark.parametrize(
    ("address", "step"),
    [("5", "collapse"), ("5b", "move"), ("6", "trade"), ("8", "cluster"), ("x", "grow")],
)
def test_released_addresses_open_their_steps(user, address, step):
    assert user("learn", step=address).widget("Step").value == step


@pytest.mark.parametrize("threshold", [55, 75, 90])
def test_the_framed_blocks_are_the_paths_of_the_dag(student, threshold):
    student.set("Step", "cluster").set("Threshold (%)", threshold)
    shapes = student.live_figures()[0]["layout"]["shapes"]
    framed = {
        (round(s["y0"] / 2) + 1, round(s["x0"] / 2) + 1) for s in shapes if s["line"]["width"] > 1
    }
    edges = sent(student, "drawing")[0]["drawing"]["edges"]
    arrows = nx.DiGraph((edge["from"], edge["to"]) for edge in edges if edge["from"])
    assert framed == set(nx.transitive_closure(arrows).edges)


@pytest.mark.slow
def test_dates_put_years_on_the_axis_of_a_real_network(student):
    def axis():
        return [text for *_, text in sent(student, "drawing")[0]["drawing"]["axis"]["texts"]]

    student.set("Step", "date")
    assert "2005" in axis() and share(student, "Are right") > 0.8
    student.set("Dates known", 0)
    assert axis()[-1].startswith("place in the ranking")
