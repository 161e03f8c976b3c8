import json
import subprocess
import sys
from dataclasses import dataclass
from typing import Literal

import attrs
import pytest

import selmaint as sm
from selmaint.testing import check_plugin
from tests.helpers import ROOT, faults, sandbox

pytestmark = pytest.mark.usefixtures("fresh_registries")


@attrs.frozen
class Bulk(sm.SavingModel):
    rate: float

    def batch_total(self, single, count, repair):
        return single * count * (1 - self.rate * (count > 1))


@attrs.frozen
class Misses(sm.Objective):
    level: int

    def loss(self, figures):
        return 1 - figures.reliability[self.level]


@attrs.frozen
class Idle(sm.Optimizer):
    mode: Literal["rest", "wait"] = "rest"

    def optimize(self, search):
        return sm.Outcome(search.lowest)


@attrs.frozen
class Rebate(sm.SavingModel):
    share: sm.Parameter
    table: object = ()

    def batch_total(self, single, count, repair):
        return single * count * (1 - repair.lookup(self.table or self.share))


@pytest.fixture
def rogue(tmp_path, monkeypatch):
    """An installed package with a broken plug-in, a false one and a duplicate."""
    info = tmp_path / "rogue-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: rogue\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[selmaint.optimizers]\nbroken = rogue:Broken\nfalse = json:loads\nexact = rogue:Exact\n"
        "dotted = rogue.Dotted\n[selmaint.optimizer]\nlost = rogue:Lost\n"
    )
    (tmp_path / "rogue.py").write_text("raise RuntimeError('no licence')")
    monkeypatch.syspath_prepend(tmp_path)


def test_bad_plugins_get_a_warning_and_harm_nothing_else(rogue, cli):
    listed = cli("plugins")
    assert listed.exit_code == 0
    assert '"exact" of rogue 1.0 is ignored' in listed.stderr
    assert '"broken" of rogue 1.0 is broken (RuntimeError: no licence)' in listed.stderr
    assert '"false" of rogue 1.0 is broken' in listed.stderr
    assert 'unknown entry-point group "selmaint.optimizer"; did you mean' in listed.stderr
    sm.register("mine", Idle)
    assert sm.solve(sm.load_example("paper-1"), "mine").optimizer == "mine"
    assert "population=null" in listed.stdout
    assert sm.solve(sm.load_example("paper-1"), "exact").status == "optimal"
    with pytest.raises(sm.PluginError, match="repair or uninstall"):
        sm.solve(sm.load_example("paper-1"), "broken")


def test_a_registered_plugin_works_from_a_file(data):
    data["savings"] = {"cost": {"model": "bulk", "rate": 0.2, "setup": 1}}
    assert (
        'unknown saving model "bulk"; the known ones are' in faults(sm.Problem.from_dict, data)[0]
    )
    for _ in range(2):
        sm.register("bulk", Bulk)
    problem = sm.Problem.from_dict(data)
    assert problem.cost_saving == Bulk(0.2, setup=1)
    assert problem.to_dict()["savings"] == data["savings"]


def test_a_plugins_parameters_are_checked(data):
    sm.register("bulk", Bulk)
    data["savings"] = {
        "cost": {"model": "bulk", "rate": "0.2"},
        "time": {"model": "bulk", "rat": 1},
    }
    assert faults(sm.Problem.from_dict, data)[:2] == [
        'savings.cost.rate: found "0.2", expected a number',
        'savings.time.rat: unknown parameter "rat"; did you mean "rate"?',
    ]


@pytest.mark.parametrize(
    ("states", "level"), [(["bad", "fair", "good"], "good"), (["3", "2", "1"], "1")]
)
def test_a_plugins_level_is_a_name_in_a_file(data, states, level):
    sm.register("misses", Misses)
    data |= {"states": states, "objective": {"name": "misses", "level": level}}
    for component in data["components"]:
        component["state"] = states[component["state"]]
    problem = sm.Problem.from_dict(data)
    assert sm.solve(problem).value == pytest.approx(0.3)
    assert problem.to_dict()["objective"] == data["objective"]


def test_register_refuses_what_cannot_work(paper):
    assert "belongs to selmaint" in faults(sm.register, "proposed", Bulk)[0]
    assert "expected a subclass" in faults(sm.register, "bulk", Bulk(0.1))[0]
    assert "must define optimize" in faults(sm.register, "base", sm.Optimizer)[0]
    assert "selmaint.register" in faults(attrs.evolve(paper, cost_saving=Bulk(0.1)).to_dict)[0]


def test_importing_discovers_nothing_and_loads_nothing_heavy():
    program = (
        "import sys, selmaint.cli, selmaint.plugins.registry as p\n"
        "heavy = {'networkx', 'highspy', 'scipy', 'matplotlib', 'openpyxl', 'rich', 'hypothesis'}\n"
        "print(heavy & set(sys.modules), [r._points for r in p._REGISTRIES])"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], text=True)
        == "set() [None, None, None]\n"
    )


def test_the_example_package_works_through_real_entry_points(tmp_path):
    package = ROOT / "examples" / "plugin"

    def run(*words):
        command = [sys.executable, "-m", *map(str, words)]
        return subprocess.check_output(command, env=sandbox(tmp_path), cwd=tmp_path, text=True)

    run("pip", "install", package)
    assert run("selmaint", "plugins").count("selmaint-example 1.0") == 3
    options = "--optimizer", "hill-climb", "--set", "rounds=20", "--format", "json"
    result = json.loads(run("selmaint", "solve", package / "station.toml", *options))
    assert (result["optimizer"], result["objective"]["name"]) == (
        "hill-climb",
        "expected-total-cost",
    )
    assert result["cost"] == 3 * 500 * 0.75
    assert result["objective"]["value"] == pytest.approx(1125 + 20000 * 0.3**3)
    assert "passed" in run("pytest", "-p", "no:cacheprovider", package / "test_conformance.py")


def test_a_parameter_by_type_is_frozen_checked_and_turned(paper):
    sm.register("rebate", Rebate)
    check_plugin(Rebate({"A": 0.5, "B": 0.2, "C": 0}))
    assert faults(Rebate, {"A": "20%"})[0].startswith('share.A: found "20%"')
    assert (
        'share: has no value for type "C"'
        in faults(attrs.evolve, paper, cost_saving=Rebate({"A": 0, "B": 0}))[0]
    )
    matrix = [[0, 0.1, 0.2, 0.3], [0, 0, 0.4, 0.5], [0, 0, 0, 0.6], [0, 0, 0, 0]]
    by_type = dict.fromkeys("ABC", matrix)
    graded = attrs.evolve(
        paper, states=list("4321"), state_order="best-first", cost_saving=Rebate(by_type)
    )
    data = graded.to_dict()
    assert data["savings"]["cost"]["share"]["A"][3] == [0.3, 0.2, 0.1, 0]
    assert sm.Problem.from_dict(data) == graded

    data["savings"]["cost"]["table"] = by_type
    other = sm.Problem.from_dict(data)
    assert other.cost_saving.table["A"][0] == (0, 0.1, 0.2, 0.3)
    assert "annotate its field as selmaint.Parameter" in faults(sm.solve, other)[0]


def test_a_class_whose_fields_would_not_work_is_refused(paper):
    @dataclass(frozen=True)
    class Data(sm.MinCost):
        weight: float = 1

    class Bare(Bulk):
        bonus: float = 0

    @attrs.frozen
    class Hiding(sm.MinCost):
        value: float = 1

    assert "decorate Data with @attrs.frozen" in faults(attrs.evolve, paper, objective=Data())[0]
    assert "decorate Bare with @attrs.frozen" in faults(sm.register, "bare", Bare)[0]
    assert "hides the method Objective.value" in faults(attrs.evolve, paper, objective=Hiding())[0]


def test_an_error_in_a_plugin_gives_its_line(paper):
    with pytest.raises(sm.PluginError, match=r"Bulk raised TypeError.*test_plugins.py, line \d+"):
        sm.solve(attrs.evolve(paper, cost_saving=Bulk(None)))


def test_a_literal_parameter_is_checked(cli, data):
    sm.register("idle", Idle)
    assert (
        'expected "rest" or "wait"'
        in cli("solve", data, "--optimizer", "idle", "--set", "mode=run").stderr
    )
