"""The peer of the heuristics: pymoo's GA, on selmaint's vectorised evaluator.

It uses uniform crossover and resets two genes a child; `textbook=True` gives the SBX and polynomial
mutation that pymoo suggests for integers. The first population runs from the least work to the
most, since random plans of a large plant all have a reliability of 0.
"""

import attrs
import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair

import selmaint as sm


class _Choices(Problem):
    """A gene is an index into its component's allowed targets."""

    def __init__(self, search):
        sizes = np.array([len(targets) for targets in search.allowed])
        super().__init__(n_var=len(sizes), n_obj=1, n_ieq_constr=1, xl=0, xu=sizes - 1, vtype=int)
        self.search = search
        self.menu = np.array([np.resize(targets, sizes.max()) for targets in search.allowed])

    def _evaluate(self, genes, out, *args, **kwargs):
        scores = self.search.evaluate(self.menu[np.arange(self.n_var), genes.astype(int)])
        # A level out of reach counts as a broken limit, so that the search keeps away from it.
        out["F"] = np.minimum(scores.loss, 1e30)
        out["G"] = scores.violation + 1e6 * np.isinf(scores.loss)


class _Reset(Mutation):
    def _do(self, problem, genes, **kwargs):
        rng = problem.search.rng
        fresh = rng.integers(problem.xu.astype(int) + 1, size=genes.shape)
        return np.where(rng.random(genes.shape) < 2 / problem.n_var, fresh, genes)


@attrs.frozen
class PymooGA(sm.Optimizer):
    population: int = 100
    textbook: bool = False

    def optimize(self, search):
        problem, rng = _Choices(search), search.rng
        share = np.linspace(0, 1, self.population)[:, None]
        first = (rng.random((self.population, problem.n_var)) < share) * problem.xu.astype(int)
        operators = {"crossover": UX(), "mutation": _Reset()}
        if self.textbook:
            whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
            operators = {"crossover": SBX(**whole), "mutation": PM(**whole)}
        algorithm = GA(self.population, sampling=first, eliminate_duplicates=False, **operators)
        algorithm.setup(problem, termination=NoTermination(), seed=int(rng.integers(2**31)))
        while not search.expired():
            algorithm.next()
        return sm.Outcome(search.best)
