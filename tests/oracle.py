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


def output_of(block, ends):
    if isinstance(block, sm.Component):
        return block.type.capacity[ends[block.id]] * block.size
    return (min if isinstance(block, sm.Series) else sum)(output_of(m, ends) for m in block.members)


def state_of(block, ends, top):
    if isinstance(block, sm.Component):
        return ends[block.id]
    states = sorted(state_of(member, ends, top) for member in block.members)
    if isinstance(block, sm.Series):
        return states[0]
    if block.demand is None:
        return states[-(block.need or 1)]
    wanted = [
        block.demand if isinstance(block.demand, float) else block.demand[level]
        for level in range(1, top + 1)
    ]
    return sum(output_of(block, ends) >= amount * (1 - 1e-9) for amount in wanted)


def reliability(system, targets, judge=None):
    count = len(system.components[0].type.transition)
    judge = judge or (lambda ends: min(state_of(s, ends, count - 1) for s in system.subsystems))
    chances = Counter()
    for ends, chance in outcomes(system.components, targets):
        chances[judge(ends)] += chance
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
    named = resource not in ("cost", "time")
    model = problem.resource_savings.get(resource, sm.Independent())
    model = model if named else getattr(problem, f"{resource}_saving")
    batches, scopes = Counter(), set()
    for home, subsystem in enumerate(problem.system.subsystems):
        for c in subsystem.components:
            matrix = c.type.uses.get(resource) if named else getattr(c.type, resource)
            end, places = targets.get(c.id, c.state), {"subsystem": home, "site": c.site}
            if end > c.state and (not named or (matrix and matrix[c.state][end])):
                repair = c.type.name, c.size * matrix[c.state][end], c.size, c.state, end
                batches[places.get(model.batch_scope), *repair] += 1
                scopes.add(places.get(model.setup_scope))
    nets = sum(
        max(0, batch_total(model, single, m, name) - m * model.setup)
        for (_, name, single, *_), m in batches.items()
    )
    return nets + model.setup * len(scopes)


def losses_by_site(problem, targets):
    losses, top = Counter(), len(problem.system.components[0].type.transition) - 1
    sites = {}
    for subsystem in problem.system.subsystems:
        sites.setdefault(subsystem.components[0].site, []).append(subsystem)
    for ends, chance in outcomes(problem.system.components, targets):
        for c in problem.system.components:
            losses[c.site] += (
                chance * (c.type.loss[ends[c.id]] if c.type.loss else 0) * c.size * c.criticality
            )
        for site, subsystems in sites.items():
            if loss := problem.site_losses.get(site, problem.loss):
                losses[site] += chance * loss[min(state_of(s, ends, top) for s in subsystems)]
    return losses


def condition(system, targets):
    shares, whole = Counter(), sum(c.size for c in system.components)
    for c in system.components:
        for end, chance in enumerate(c.type.transition[targets.get(c.id, c.state)]):
            shares[end] += chance * c.size / whole
    return dict(shares)
