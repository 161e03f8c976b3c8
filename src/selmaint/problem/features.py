"""What a problem uses beyond the basic model, which an optimizer's proof must allow for."""

from selmaint.objectives.base import PricedObjective
from selmaint.problem.evaluator import Evaluator
from selmaint.problem.problem import Problem, has_loss
from selmaint.problem.rows import Below
from selmaint.problem.scoring import weight_vector

FEATURES = ("need", "demand", "size", "site", "loss", "condition", "price")


def features_of(problem: Problem, evaluator: Evaluator) -> frozenset[str]:
    layout, ledger = evaluator.layout, evaluator.ledger
    weights = weight_vector(problem.objective, ledger)
    weighed = [] if weights is None else [ledger.rows[at] for at in weights.nonzero()[0]]
    scopes = problem.cost_saving.setup_scope, problem.time_saving.setup_scope
    used = {
        "size": (layout.extent != 1).any(),
        "site": layout.sites or "site" in scopes,
        "loss": has_loss(problem),
        "condition": problem.limits.condition or any(isinstance(row, Below) for row in weighed),
        "price": isinstance(problem.objective, PricedObjective),
    }
    ruled = (rule.feature for rule in layout.rules if rule.feature)
    return frozenset([*ruled, *(name for name, is_used in used.items() if is_used)])
