"""Why no plan fits, and the nearest limits at which one would."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from selmaint.errors import DeclinedError
from selmaint.optimizers.exact.effort import Effort
from selmaint.optimizers.exact.optimizer import prove
from selmaint.optimizers.run import Run
from selmaint.problem.ledger import Resource, Risk, Row
from selmaint.problem.limits import Limits
from selmaint.problem.result import GAP, relative_gap
from selmaint.support.arrays import owners
from selmaint.support.values import Ints
from selmaint.support.wording import listing, show

_BRIEF = Effort(attempts=Effort().attempts[:3])  # a limit that works will do, if proof comes hard
_MOST_NAMED = 3


class _Least(NamedTuple):
    amount: float
    proven: bool


def why_infeasible(run: Run) -> str:
    """Each limit that is an obstacle by itself, with the nearest value that would work."""
    judge, limits = run.judge, run.problem.limits
    caps = {judge.ledger.rows[at]: cap for at, cap in zip(judge.limited, judge.caps, strict=True)}
    floors = [row for row in caps if isinstance(row, Risk)]
    if unmet := [clause for floor in floors for clause in _beyond_reach(run, floor)]:
        return _sentences(unmet[:_MOST_NAMED])
    ideal = {floor: _least(run, floor, Limits()) for floor in floors}
    beyond = [
        f"reliability at level {show(floor.label)} cannot pass "
        f"{show(floor.allowing(found.amount))} whatever is repaired; "
        f"the floor is {show(floor.limit(limits))}"
        for floor, found in ideal.items()
        if found and found.proven and found.amount > caps[floor]
    ]
    if beyond:
        return _sentences(beyond)

    def remedy(row: Row) -> str | None:
        found = _least(run, row, row.limited(limits, None))
        if found is None or found.amount == math.inf or found.amount <= caps[row]:
            return None
        nearest, limit = show(row.allowing(found.amount)), show(row.limit(limits))
        if isinstance(row, Risk):
            return (
                f"the other limits allow a reliability of {'at most ' * found.proven}{nearest} "
                f"at level {show(row.label)}; the floor is {limit}"
            )
        assert isinstance(row, Resource)
        subject = "these reliabilities need" if floors else "the mandatory work needs"
        least = "at least" if found.proven else "at most"
        return f"{subject} a {row.noun} of {least} {nearest}; the limit is {limit}"

    if alone := list(filter(None, map(remedy, caps))):
        return _sentences(alone, "Alternatively, ")
    if together := _raised_together(run, [row for row in caps if isinstance(row, Resource)]):
        return together
    if run.expired():
        return "No plan meets the limits. Time ran out before the obstacle was found."
    return "No plan meets the limits, and no change to a single limit was found that would do."


def _raised_together(run: Run, resources: Sequence[Resource]) -> str | None:
    """Raise each limit in turn to what it needs while the later ones are lifted."""
    limits = eased = run.problem.limits
    for row in resources:
        eased = row.limited(eased, None)
    for row in resources:
        found = _least(run, row, eased)
        if len(resources) < 2 or found is None or found.amount == math.inf:
            return None
        eased = row.limited(eased, max(row.allowing(found.amount), row.limit(limits) or 0))
    raised = [row for row in resources if row.limit(eased) != row.limit(limits)]
    if not raised:
        return None
    wanted = " with ".join(f"a {row.noun} of {show(row.limit(eased))}" for row in raised)
    given = " and ".join(show(row.limit(limits)) for row in raised)
    return _sentences(
        ["no single limit is the obstacle", f"{wanted} would work; the limits are {given}"]
    )


def why_out_of_reach(run: Run, plan: Ints, *, proven: bool) -> str:
    """Which subsystems leave a plan with a reliability of 0."""
    judge = run.judge
    parts = judge.evaluator.plan_parts(np.array([plan, judge.layout.highest]))
    names = [subsystem.name for subsystem in run.problem.system.subsystems]
    said = []
    for at in [] if judge.weights is None else np.flatnonzero(judge.weights).tolist():
        row = judge.ledger.rows[at]
        short, hopeless = np.isinf(parts[at])
        if not isinstance(row, Risk) or not short.any():
            continue
        subject = "no plan within the limits reaches" if proven else "this plan misses"
        said.append(
            f"{subject} level {show(row.label)}, so reliability there is 0; "
            f"the subsystems that fall short: {listing([names[s] for s in short.nonzero()[0]])}"
        )
        if unmet := list(_beyond_reach(run, row)):
            said += unmet[:_MOST_NAMED]
        elif (stuck := np.flatnonzero(short & hopeless)).size:
            said.append(
                f"even the most work allowed leaves {listing([names[s] for s in stuck])} short"
            )
    return _sentences(said)


def _beyond_reach(run: Run, risk: Risk) -> Iterator[str]:
    """The blocks that keep their subsystems from a level even when everything in them is new."""
    layout = run.layout
    parts = run.judge.evaluator.plan_parts(layout.highest[None])
    dead = np.isinf(parts[run.judge.ledger.index(risk), 0])
    home = owners(layout.block_count)
    for at in np.flatnonzero(dead[home]).tolist():
        if why := layout.rules[layout.block_rule[at]].beyond_reach(layout.blocks[at], risk.level):
            name = show(layout.subsystems[home[at]].name)
            subject = f"a block of {name}" if layout.block_depth[at] else name
            yield f"at level {show(risk.label)}, {subject} {why}"


def _least(run: Run, row: Row, limits: Limits) -> _Least | None:
    """The least of one amount under other limits."""
    problem = attrs.evolve(run.problem, objective=row.objective(), limits=limits)
    inner = Run(problem, run.rng, run.deadline)
    try:
        outcome = prove(inner, _BRIEF)
    except DeclinedError:
        return None
    if outcome.targets is None:
        return None
    loss = inner.judge.loss_of(np.asarray(outcome.targets))
    return _Least(loss, outcome.bound is not None and relative_gap(loss, outcome.bound) <= GAP)


def _sentences(clauses: Iterable[str], lead: str = "") -> str:
    texts = [clause if not at else lead + clause for at, clause in enumerate(clauses)]
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in texts)
