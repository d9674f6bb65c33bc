import pytest

from tempclust_app.panels.learn.stage import OPENING
from tempclust_core.teaching.lesson import make_lesson

LESSON = make_lesson(**OPENING)


@pytest.fixture
def student(user):
    return user("experiments").go("learn")


def formulas(student):
    return " ".join(formula.value for formula in student.app.latex)


def test_the_graph_grows_a_node_at_a_time(student):
    [figure] = student.set("Arrivals", 5).live_figures()
    labels = [text for trace in figure["data"] for text in trace.get("text", [])]
    assert {text.removeprefix("<b>")[0] for text in labels} == set(LESSON.history[:9])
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
    assert "= 0.500" in formulas(student.set("Step", "3"))
    assert "= 0.500" not in formulas(student.set("Change one edge", True))


def test_peeling_follows_one_path(student):
    first = student.set("Step", "4").set("Removals", 8).live_figures()[1]["data"][1]
    assert student.press("Another path").live_figures()[1]["data"][1] != first
    assert f"Remove {LESSON.path('local-unif', 1)[-1].node}" in student.says("markdown")


def share(student, label):
    return float(student.metric(label).rstrip("%")) / 100


def test_each_step_opens_on_its_lesson(student):
    [growth] = student.live_figures()
    assert " 0 " not in next(each.value for each in student.app.markdown if "copies" in each.value)
    assert {"kept", "lost", "extra"} <= {trace.get("name") for trace in growth["data"]}
    older, younger = sorted(LESSON.question(0), key=LESSON.graph.degree, reverse=True)
    assert student.set("Step", "2").press(f"{older} is older").metric("Computer") == "1 of 1"
    assert LESSON.exact.chance(older, younger) > 0.8
    assert LESSON.graph.degree[student.set("Step", "3").widget("Copy").value] > 2
    student.set("Step", "5")
    assert share(student, "Random peeling (local-unif)") > 0.2
    assert share(student, "Moving nodes (gibbs)") < 0.05
    assert share(student.set("Nodes", 8), "Random peeling (local-unif)") < 0.05
    assert "goes from place 8" in student.press("Next step").says("markdown")
    _, right, wrong, _ = student.press("Next step").live_figures()[0]["data"]
    hits, misses = (int(trace["name"].split()[0]) for trace in (right, wrong))
    assert hits / (hits + misses) > len(LESSON.claims(0.5)[0]) / 28 + 0.05


def test_a_move_is_animated_and_many_moves_find_the_exact_chance(student):
    frames = student.set("Step", "5b").live_figures()[0]["frames"]
    places = [(frame["data"][-1]["x"][-1], frame["data"][-1]["y"][-1] > 0) for frame in frames]
    assert places[:2] == [(8, False), (8, True)] and places[-1][0] < 8 and not places[-1][1]
    for _ in range(5):
        student.press("200 moves on")
    assert share(student, "Counted") == pytest.approx(share(student, "Exact"), abs=0.1)
    assert "Move 1:" in student.press("Start again").says("markdown")


def test_the_threshold_drops_claims(student):
    right, wrong = LESSON.claims(0.7)
    arcs = student.set("Step", "6").set("Threshold (%)", 70).live_figures()[0]["data"][1:3]
    assert [trace["name"] for trace in arcs] == [f"{len(right)} right", f"{len(wrong)} wrong"]


@pytest.mark.parametrize(("p", "r"), [(0.1, 0.25), (0.9, 2.0)])
def test_every_step_works_at_the_ends_of_the_sliders(student, p, r):
    student.app.session_state["learn-p"], student.app.session_state["learn-r"] = p, r
    for step in [*"123456", "5b"]:
        assert student.set("Step", step).live_figures() and student.app.latex
        assert not student.app.error
    assert student.set("Step", "6").set("Threshold (%)", 95).live_figures()
