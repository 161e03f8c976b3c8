import tomllib

import pytest
from hypothesis import given, settings
from jsonschema import Draft202012Validator

import selmaint as sm
from selmaint.io.load import example_files, example_names
from selmaint.io.schema import SCHEMAS, schema
from selmaint.testing import problems
from tests.helpers import ROOT, any_setup

VALIDATORS = {kind: Draft202012Validator(schema(kind)) for kind in SCHEMAS}


def errors(kind, data):
    return [error.message for error in VALIDATORS[kind].iter_errors(data)]


def assert_fits(problem):
    result = sm.solve(problem)
    assert errors("problem", problem.to_dict()) == []
    assert errors("result", result.to_dict()) == []
    assert errors("plan", (result.plan or sm.evaluate(problem, {})).to_dict()) == []


@pytest.mark.parametrize("kind", SCHEMAS)
def test_each_schema_is_a_schema_and_refuses_an_empty_object(kind):
    Draft202012Validator.check_schema(schema(kind))
    assert errors(kind, {})


@pytest.mark.parametrize("name", example_names())
def test_every_example_and_its_result_fit(name):
    assert errors("problem", tomllib.loads(example_files(name)["source"].read_text())) == []
    assert_fits(sm.load_example(name))


def test_plugins_may_have_any_parameters():
    assert (
        errors("problem", tomllib.loads((ROOT / "examples/plugin/station.toml").read_text())) == []
    )


@any_setup
@settings(max_examples=40)
@given(problems(features="all"))
def test_random_problems_and_results_fit(problem):
    assert_fits(problem)


@pytest.mark.parametrize(
    "change",
    [
        {"limit": {}},
        {"limits": {"cost": -1}},
        {"objective": {"name": "max-reliability"}},
        {"savings": {"cost": {"model": "proposed", "coefficient": 2}}},
        {"structure": {"series": []}},
        {"components": [{"id": "P1", "type": "pump", "state": True}]},
    ],
)
def test_the_problem_schema_catches_mistakes(data, change):
    assert errors("problem", data | change)
