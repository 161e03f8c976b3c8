"""Selective maintenance: what to repair between missions, with a proof that no plan is better.

The public interface is the names below, and those of `selmaint.plots` and `selmaint.testing`.
Every other module is internal.
"""

from selmaint.errors import (
    DeclinedError,
    Fault,
    InputError,
    MissingExtraError,
    PluginError,
    SelmaintError,
    SelmaintWarning,
    StructureError,
)
from selmaint.io.load import load, load_example
from selmaint.io.orders.read import read_work_orders
from selmaint.io.orders.write import write_work_orders
from selmaint.io.tables.table import Table
from selmaint.objectives.base import Figures, Objective, Weights
from selmaint.objectives.builtin import MaxReliability, MinCost, MinTime
from selmaint.optimizers.annealing import Annealing
from selmaint.optimizers.auto import Auto
from selmaint.optimizers.base import Optimizer, Outcome
from selmaint.optimizers.exact import Exact
from selmaint.optimizers.exhaustive import Exhaustive
from selmaint.optimizers.genetic import Genetic
from selmaint.optimizers.search import Scores, Search
from selmaint.planning.fleet import solve_many
from selmaint.planning.solve import solve
from selmaint.planning.tradeoff import Tradeoff, tradeoff
from selmaint.plugins import register
from selmaint.problem.limits import Limits
from selmaint.problem.plan import Action, Plan
from selmaint.problem.problem import Problem
from selmaint.problem.result import Progress, Result
from selmaint.problem.what_if import evaluate
from selmaint.report import write_report
from selmaint.savings.base import Repair, SavingModel
from selmaint.savings.models import Exponential, Independent, LogLinear, Plateau, Proposed
from selmaint.savings.parameters import Parameter
from selmaint.system.blocks import Parallel, Series
from selmaint.system.component import Component, ComponentType
from selmaint.system.graph import Junction
from selmaint.system.system import Subsystem, System

__version__ = "1.0.0"

__all__ = [
    "Action",
    "Annealing",
    "Auto",
    "Component",
    "ComponentType",
    "DeclinedError",
    "Exact",
    "Exhaustive",
    "Exponential",
    "Fault",
    "Figures",
    "Genetic",
    "Independent",
    "InputError",
    "Junction",
    "Limits",
    "LogLinear",
    "MaxReliability",
    "MinCost",
    "MinTime",
    "MissingExtraError",
    "Objective",
    "Optimizer",
    "Outcome",
    "Parallel",
    "Parameter",
    "Plan",
    "Plateau",
    "PluginError",
    "Problem",
    "Progress",
    "Proposed",
    "Repair",
    "Result",
    "SavingModel",
    "Scores",
    "Search",
    "SelmaintError",
    "SelmaintWarning",
    "Series",
    "StructureError",
    "Subsystem",
    "System",
    "Table",
    "Tradeoff",
    "Weights",
    "evaluate",
    "load",
    "load_example",
    "read_work_orders",
    "register",
    "solve",
    "solve_many",
    "tradeoff",
    "write_report",
    "write_work_orders",
]
