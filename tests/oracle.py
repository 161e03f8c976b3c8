"""The model as its definition reads, with none of the evaluator's code."""

import math
from collections import Counter
from itertools import product

import selmaint as sm


def outcomes(components, targets):
    """Every way the mission can end: the state by id, and its probability."""
    rows = [c.type.transition[targets.get(c.id, c.state)] for c in components]
    for ends in product(*([end for end, p in enumerate(row) if p] for row in rows)):
        chance = math.prod(row[end] for row, end in zip(rows, ends, strict=True))
        yield {c.id: end for c, end in zip(components, ends, strict=True)}, chance


def state_of(block, ends):
    if isinstance(block, sm.Component):
        return ends[block.id]
    return (min if isinstance(block, sm.Series) else max)(state_of(m, ends) for m in block.members)


def reliability(system, targets, judge=None):
    judge = judge or (lambda ends: min(state_of(s, ends) for s in system.subsystems))
    chances = Counter()
    for ends, chance in outcomes(system.components, targets):
        chances[judge(ends)] += chance
    count = len(system.components[0].type.transition)
    return {k: sum(chances[end] for end in range(k, count)) for k in range(1, count)}


def batch_total(model, c, m, name):
    def value(field):
        given = getattr(model, field)
        return given if isinstance(given, float) else given[name]

    if m == 1 or isinstance(model, sm.Independent):
        return c * m
    if isinstance(model, sm.Proposed):
        return c * (1 + (m - 1) * value("coefficient"))
    curve = c * m ** (1 - value("beta"))
    if isinstance(model, sm.Plateau):
        return curve + value("plateau") * c * m
    return curve * math.exp(value("upturn") * m) if isinstance(model, sm.Exponential) else curve


def total(problem, targets, resource):
    model = getattr(problem, f"{resource}_saving")
    batches = Counter(
        (subsystem.name, c.type, c.state, targets[c.id])
        for subsystem in problem.system.subsystems
        for c in subsystem.components
        if targets.get(c.id, c.state) > c.state
    )
    nets = sum(
        max(0, batch_total(model, getattr(kind, resource)[a][b], m, kind.name) - m * model.setup)
        for (_, kind, a, b), m in batches.items()
    )
    scopes = {home if model.setup_scope == "subsystem" else "" for home, *_ in batches}
    return nets + model.setup * len(scopes)
