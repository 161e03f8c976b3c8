from selmaint_example import ExpectedTotalCost, HillClimb, TieredDiscount

from selmaint.testing import parametrize_with_checks


@parametrize_with_checks(
    [
        TieredDiscount(tiers=[(2, 0.1), (4, 0.25)]),
        ExpectedTotalCost(level=3, penalty=400),
        HillClimb(rounds=30),
    ]
)
def test_conformance(plugin, check):
    check(plugin)
