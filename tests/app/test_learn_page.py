import pytest

from tempclust_core.teaching import make_lesson

LESSON = make_lesson(0.7, 0.5, 42)


@pytest.fixture
def student(user):
    return user("experiments").go("learn")


def formulas(student):
    return " ".join(formula.value for formula in student.app.latex)


def test_the_graph_grows_a_node_at_a_time(student):
    [figure] = student.set("Arrivals", 5).live_figures()
    assert {node for trace in figure["data"] for node in trace.get("text", [])} == set(
        LESSON.history[:9]
    )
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
    assert student.set("Graph number", 1).press(f"{first} is older").metric("You").endswith("of 1")


def test_twins_are_even_until_an_edge_changes(student):
    assert "= 0.500" in formulas(student.set("Step", "3"))
    assert "= 0.500" not in formulas(student.set("Change one edge", True))


def test_peeling_follows_one_path(student):
    first = student.set("Step", "4").set("Removals", 8).live_figures()[1]["data"][1]
    assert student.press("Another path").live_figures()[1]["data"][1] != first
    assert f"Remove {LESSON.path('local-unif', 1)[-1].node}" in student.says("markdown")


def test_the_collapse_shows_on_a_larger_graph(student):
    student.set("Step", "5").set("Nodes", 40)
    assert float(student.metric("local-unif runs differ by")) > 0.15
    assert float(student.metric("gibbs runs differ by")) < 0.08


def test_the_threshold_drops_claims(student):
    right, wrong = LESSON.claims(0.7)
    arcs = student.set("Step", "6").set("Threshold τ", 0.7).live_figures()[0]["data"][:2]
    assert [trace["name"] for trace in arcs] == [f"{len(right)} right", f"{len(wrong)} wrong"]


@pytest.mark.parametrize(("p", "r"), [(0.1, 0.25), (0.9, 2.0)])
def test_every_step_works_at_the_ends_of_the_sliders(student, p, r):
    student.set("p", p).set("r", r)
    for step in "123456":
        assert student.set("Step", step).live_figures() and student.app.latex
        assert not student.app.error
    assert student.set("Threshold τ", 0.95).live_figures()
