"""What a user would otherwise write: pymoo's NSGA-II over the plain simulator of the tests."""

import sys
import time
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

from sparefront.demand.sampling import draw_failures
from sparefront.search.paper.genome import Genome

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from helpers.plain_simulator import plain_figures  # noqa: E402


class SparesProblem(Problem):
    """The paper's genes as bounded whole numbers, mended into a valid plan before each is simulated."""

    def __init__(self, study):
        self.study, self.genome, self.failures = study, Genome(study), draw_failures(study, "search")
        lowest, highest = np.zeros((2, 1, self.genome.length), int)
        low, high = self.genome.sections(lowest), self.genome.sections(highest)
        low.target[:], high.target[:] = self.genome.least[:, None], self.genome.most
        high.reorder[:], high.supplier[:] = self.genome.most, self.genome.supplier_counts - 1
        low.level[:], high.level[:] = 1, self.genome.order.highest
        super().__init__(n_var=self.genome.length, n_obj=2, xl=lowest[0], xu=highest[0], vtype=int)

    def _evaluate(self, x, out, *args, **kwargs):
        genes = x.astype(int)
        target, reorder, level, supplier = self.genome.sections(genes)
        reorder[:] = np.minimum(reorder, target - 1)
        level[:] = self.genome.order.restored(level)
        supplier[:] = self.genome.supplier_choices[np.arange(supplier.shape[1]), supplier]
        figures = plain_figures(self.study, self.genome.plans(genes), self.failures)
        out["F"] = np.column_stack([figures["cost"], figures["downtime"]])


def seconds_a_generation(study, generations):
    whole = {"vtype": float, "repair": RoundingRepair()}
    algorithm = NSGA2(
        study.settings.paper.population, IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole)
    )
    problem, began = SparesProblem(study), time.perf_counter()
    minimize(problem, algorithm, ("n_gen", generations), seed=0)
    return (time.perf_counter() - began) / generations
