import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import selmaint as sm
from selmaint import plots
from selmaint.report.style import state_colours
from tests.helpers import faults


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_cumulative_ends_at_the_plans_totals(paper, ax):
    plan = sm.solve(paper).plan
    alone, grouped, limit = (
        line.get_ydata()[-1] for line in plots.cumulative(paper, plan, "time", ax=ax).lines
    )
    assert (alone, grouped, limit) == pytest.approx((plan.time + plan.time_saved, 18.3, 25))


def test_weakest_ranks_subsystems_by_their_chance_of_missing(paper, ax):
    plots.weakest(paper, sm.solve(paper).plan, count=2, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["B", "C"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.2**2, 0.3**3])


def test_tradeoff_marks_the_plan(works, ax):
    curve, plan = sm.tradeoff(works, points=3), sm.solve(works).plan
    line, star = plots.tradeoff(curve, plan, ax=ax).lines
    assert list(line.get_xdata()) == list(curve.at)
    assert star.get_xydata().tolist() == [[plan.cost, plan.reliability[3]]]


def test_convergence_makes_its_own_figure_if_given_none(works):
    result = sm.solve(works, sm.Annealing(steps=40))
    ax = plots.convergence(result)
    pyplot.close(ax.figure)
    assert list(ax.lines[0].get_ydata()) == [now.value for now in result.history]


def test_the_diagram_colours_each_box_by_its_state_after_the_plan(paper, ax):
    plots.block_diagram(paper, sm.solve(paper).plan, subsystems=["C"], ax=ax)
    assert np.allclose([box.get_facecolor() for box in ax.patches], state_colours(4)[[0, 3, 3, 3]])
    assert "unknown subsystem" in faults(plots.block_diagram, paper, subsystems=["D"], ax=ax)[0]


@pytest.mark.parametrize("count", [2, 5, 7])
def test_states_differ_in_lightness_and_not_only_in_hue(count):
    assert (np.diff(state_colours(count)[:, :3] @ (0.3, 0.59, 0.11)) > 0.08).all()
