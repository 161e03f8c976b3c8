"""Figures from Dao, Zuo and Pandey, and from Fyffe, Hines and Lee."""

import pytest

import selmaint as sm
from benchmarks.fyffe import fyffe


def targets(problem, digits):
    return {c.id: int(d) for c, d in zip(problem.system.components, digits, strict=True)}


@pytest.mark.parametrize(
    ("name", "digits", "cost", "time", "reliability"),
    [
        ("1", "333330233", 44, 22, (0.99725, 0.98222, 0.85995)),
        ("2", "313330333", 48, 18, (0.99688, 0.96446, 0.87570)),
        ("3a", "333331333", 43.75, 18.9, (0.99734, 0.98333, 0.91949)),
        ("3b-log-linear", "333330333", 41.15, 19.1, (0.99725, 0.98333, 0.91949)),
        ("3b-plateau", "333330333", 43.55, 19.7, (0.99725, 0.98333, 0.91949)),
        ("3b-exponential", "333330332", 41.168, 18.008, (0.99725, 0.98222, 0.85995)),
    ],
)
def test_the_papers_plans(name, digits, cost, time, reliability):
    problem = sm.load_example(f"paper-{name}")
    plan = sm.evaluate(problem, targets(problem, digits))
    assert (plan.cost, plan.time) == pytest.approx((cost, time), abs=5e-3 if "3b" in name else 1e-9)
    assert tuple(plan.reliability.values()) == pytest.approx(reliability, abs=5.1e-6)


@pytest.mark.parametrize("optimizer", ["exact", "exhaustive"])
@pytest.mark.parametrize(
    ("name", "digits", "cost", "time", "top"),
    [
        ("1", "303330333", 41, 16, 0.8757),
        ("2", "303330333", 41, 16, 0.8757),
        ("3a", "333330333", 39.55, 18.3, 0.919485),
    ],
)
def test_the_true_optima(optimizer, name, digits, cost, time, top):
    problem = sm.load_example(f"paper-{name}")
    result = sm.solve(problem, optimizer)
    assert result.status == "optimal"
    assert result.plan == sm.evaluate(problem, targets(problem, digits))
    plan = result.plan
    assert (plan.cost, plan.time, plan.reliability[3]) == pytest.approx((cost, time, top))


@pytest.mark.parametrize(("weight", "published"), [(191, 0.986811), (159, 0.954565)])
def test_fyffes_optima(weight, published):
    result = sm.solve(fyffe(weight))
    assert (result.status, round(result.value, 6)) == ("optimal", published)
