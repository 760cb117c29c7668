"""One run of NSGA-II, as a state and a step. The caller owns the loop."""

import io
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import polars as pl
from numpy.random import Generator

from sparefront.demand.sampling import stream
from sparefront.model.failures import Failures
from sparefront.model.plans import Plans, row_keys
from sparefront.model.shop_work import limits_the_search, overload
from sparefront.model.study import Study
from sparefront.model.units import Ints, Reals
from sparefront.search.dominance import front_of, places
from sparefront.search.paper.genome import Genome
from sparefront.search.paper.memory import Memory
from sparefront.search.paper.operators import Crossover, mutate, random_genes
from sparefront.search.paper.selection import fittest_first, tournament

_HISTORY_STEPS = 50
# At first most families of each child are new, and the whole population is simulated at once. Later hardly one in a
# hundred is, which the incremental simulator does sooner.
_DIVERSE_GENERATIONS = 10


@dataclass(frozen=True, eq=False)
class State:
    """A generation of distinct plans, fittest first."""

    generation: int  # the random one is 0
    genes: Ints  # [plan, gene]
    objectives: Reals  # [plan, 2] cost and downtime
    history: Reals  # [point, 3] generation, cost and downtime of the fronts sampled so far


class PaperSearch:
    """Each generation draws from a stream keyed by the seed, the run and its number, so a state is all there is."""

    def __init__(self, study: Study, failures: Failures, run: int) -> None:
        self.settings, self._seed, self._run = study.settings.paper, study.settings.seed, run
        self._genome = Genome(study)
        self._cross = Crossover(self._genome)
        # The two simulators differ in a sum's last digit, so each has its own memory. Only one is held at a time.
        self._memory = lru_cache(1)(partial(Memory, self._genome, failures))

    def start(self) -> State:
        rng = self._stream(0)
        genes = random_genes(self._genome, self.settings.population, rng)
        return self._survivors(State(-1, genes[:0], np.zeros((0, 2)), np.zeros((0, 3))), genes, rng)

    def step(self, state: State) -> State:
        rng = self._stream(state.generation + 1)
        first, second = (state.genes[tournament(len(state.genes), self.settings.population, rng)] for _ in range(2))
        return self._survivors(state, mutate(self._genome, self._cross(first, second, rng), rng), rng)

    def done(self, state: State) -> bool:
        return state.generation >= self.settings.generations

    def save(self, state: State) -> bytes:
        saved = io.BytesIO()
        np.savez(saved, **vars(state))
        return saved.getvalue()

    def restore(self, saved: bytes) -> State:
        with np.load(io.BytesIO(saved)) as arrays:
            return State(int(arrays["generation"]), arrays["genes"], arrays["objectives"], arrays["history"])

    def last_generation(self, state: State) -> tuple[Plans, Reals, Reals]:
        """The plans, fittest first, with their cost and downtime."""
        return self._genome.plans(state.genes), state.objectives[:, 0].copy(), state.objectives[:, 1].copy()

    def history(self, state: State) -> pl.DataFrame:
        """generation, cost, downtime: the front of the first and last generations, and of about 50 between."""
        generation, cost, downtime = state.history.T
        return pl.DataFrame({"generation": generation.astype(np.int64), "cost": cost, "downtime": downtime})

    def _stream(self, generation: int) -> Generator:
        return stream(self._seed, "paper", self._run, generation)

    def _behind_if_overloaded(self, genes: Ints, objectives: Reals) -> Reals:
        """Objectives by which a plan that overloads the shops less dominates (Deb et al. 2002, section VI)."""
        study = self._genome.study
        if not limits_the_search(study):
            return objectives
        return objectives + places(overload(study, self._genome.plans(genes)))[:, None] * (
            2 * np.ptp(objectives, 0) + 1
        )

    def _survivors(self, parents: State, children: Ints, rng: Generator) -> State:
        """The fittest of parents and children together, once copies are removed."""
        genes = np.concatenate([parents.genes, children])
        expressed, units = self._genome.expressed(genes)
        first: dict[bytes, int] = {}
        for plan, key in enumerate(row_keys(expressed)):
            first.setdefault(key, plan)
        distinct = np.fromiter(first.values(), int)
        new = distinct[len(parents.genes) :]
        memory = self._memory(parents.generation + 1 < _DIVERSE_GENERATIONS)
        objectives = np.concatenate([parents.objectives, memory.objectives(expressed[new])])
        judged = self._behind_if_overloaded(genes[distinct], objectives)
        fittest = fittest_first(judged, units[distinct], rng)[: self.settings.population]
        kept, objectives, judged = distinct[fittest], objectives[fittest], judged[fittest]

        generation, history = parents.generation + 1, parents.history
        last = self.settings.generations
        if generation % max(1, last // _HISTORY_STEPS) == 0 or generation == last:
            front = objectives[front_of(judged[:, 0], judged[:, 1], units[kept])]
            history = np.concatenate([history, np.insert(front, 0, generation, axis=1)])
        return State(generation, genes[kept], objectives, history)
