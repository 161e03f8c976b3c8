"""How close the heuristics come, and how fast plans are evaluated."""

import math
from statistics import median

import numpy as np

import selmaint as sm
from benchmarks.fyffe import fyffe
from benchmarks.measure import loss, row, table, timed
from benchmarks.plants import plant

ENDLESS = 10**9


def _problems(scale):
    plants = {
        f"{size:,} components, {goal}": sm.Problem.from_dict(plant(1, size, goal))
        for size in ((100, 1000) if scale == 1 else (30,))
        for goal in ("p1", "p3")
    }
    return plants | {"Fyffe, weight 191": fyffe(191)} if scale == 1 else plants


def _gaps(results, best):
    gaps = [max(0, loss(result) / best - 1) for result in results]
    middle, worst = (
        "none" if math.isinf(gap) else f"{gap:.2%}" for gap in (median(gaps), max(gaps))
    )
    return f"{middle} ({worst})"


def at_equal_time(seeds, scale):
    from benchmarks.pymoo_ga import PymooGA

    seconds = 3 * scale
    rivals = {
        "`annealing`": [sm.Annealing(steps=ENDLESS)],
        "`genetic`": [sm.Genetic(generations=ENDLESS)],
        "`Genetic.paper()`": [sm.Genetic.paper(generations=ENDLESS)],
        "pymoo's GA": [PymooGA(50), PymooGA(200), PymooGA(100, textbook=True)],  # its best counts
    }
    table(f"Gap to the optimum after {seconds:g} s: median (worst)", "Problem", *rivals)
    for name, problem in _problems(scale).items():
        best = loss(sm.solve(problem, "exact"))
        cells = []
        for settings in rivals.values():
            runs = [
                [sm.solve(problem, rival, seed=seed, time_limit=seconds) for seed in seeds]
                for rival in settings
            ]
            cells.append(_gaps(min(runs, key=lambda results: median(map(loss, results))), best))
        row(name, *cells)


def by_default(seeds, scale):
    names = ("annealing", "genetic")
    headers = [header for name in names for header in (f"`{name}`", "Worst s")]
    table("Gap with default settings: median (worst)", "Problem", *headers)
    for label, problem in _problems(scale).items():
        best, cells = loss(sm.solve(problem, "exact")), []
        for name in names:
            runs = [timed(sm.solve, problem, name, seed=seed) for seed in seeds]
            cells += [_gaps([result for result, _ in runs], best), f"{max(s for _, s in runs):.1f}"]
        row(label, *cells)


def evaluator(seeds, scale):
    table("Search.evaluate", "Components", "Plans per second")
    for size in (10, 100, 1000, 10_000):
        search = sm.Search(sm.Problem.from_dict(plant(1, size)), np.random.default_rng(0))
        plans = search.random_plans(round(2_000_000 * scale / size))
        seconds = median(timed(search.evaluate, plans)[1] for _ in seeds)
        row(f"{size:,}", f"{float(f'{len(plans) / seconds:.2g}'):,.0f}")
