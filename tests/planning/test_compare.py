import json
from concurrent.futures import ThreadPoolExecutor

import attrs
import pytest

import selmaint as sm
from selmaint import plots
from tests.helpers import faults, loss


@attrs.frozen
class Guess(sm.Optimizer):
    level: int = 1

    def optimize(self, search):
        while not search.expired():
            search.evaluate(search.random_plans(10))
        return sm.Outcome(search.best)


def test_runs_stop_at_equal_evaluations_and_are_set_against_the_optimum():
    plant, rivals = sm.synthetic_plant(40, goal="p1low"), ["exact", "exhaustive", Guess(2)]
    with ThreadPoolExecutor(2) as executor:
        found = sm.compare([plant], rivals, seeds=[1, 2], evaluations=5000, executor=executor)
    exact, _, declined, _, guess, _ = found.to_records()
    assert (exact["gap"], declined["status"]) == (0, "declined")
    assert (guess["optimizer"], guess["evaluations"]) == ("Guess level=2", 5000)
    assert guess["stop_reason"] == "evaluation-limit"
    assert guess["gap"] == pytest.approx(loss(found.trials[4].result) / loss(sm.solve(plant)) - 1)
    assert len(plots.convergence(found).get_legend().get_texts()) == 2


@pytest.mark.parametrize(
    "optimizer",
    [
        sm.Annealing(steps=10**9),
        sm.Genetic(generations=10**9),
        sm.Genetic.paper(generations=10**9),
    ],
)
def test_the_heuristics_spend_the_evaluations_that_they_are_given(optimizer):
    (trial,) = sm.compare([sm.synthetic_plant(40)], [optimizer], evaluations=20_000).trials
    assert 19_900 <= trial.result.evaluations <= 21_000
    assert trial.result.stop_reason == "evaluation-limit"
    assert trial.result.message.startswith("Stopped at the limit on evaluations.")


def test_the_command_takes_settings_and_draws(cli, paper, tmp_path):
    rivals = "--optimizer", "worst-first", "--optimizer", "annealing steps=50"
    done = cli(
        "compare", paper.to_dict(), "--plant", 20, *rivals, "--plot", "a.svg", "--format", "json"
    )
    assert [t["optimizer"] for t in json.loads(done.stdout)["trials"]] == [*rivals[1::2]] * 2
    assert "Evaluations" in (tmp_path / "a.svg").read_text()


def test_wrong_arguments_are_named(paper):
    assert faults(sm.compare, [paper], "exact")[0].startswith("optimizers")
    assert faults(sm.compare, [], ["exact"])[0].startswith("problems")
    assert faults(sm.synthetic_plant, 0)[0].startswith("size")
    assert faults(sm.Proposed, 0.5, setup={"pump": 1})[0].startswith("setup")


def test_an_optimizers_field_called_level_is_checked(cli, paper, fresh_registries):
    sm.register("guess", Guess)
    done = cli("solve", paper.to_dict(), "--optimizer", "guess", "--set", "level=high")
    assert "expected a whole number" in done.stderr


def test_a_plot_does_not_replace_a_problem(cli, paper, tmp_path):
    (tmp_path / "plant.svg").write_text(json.dumps(paper.to_dict()))
    done = cli("compare", "plant.svg", "--optimizer", "exact", "--plot", "plant.svg")
    assert "is one of the input files" in done.stderr
