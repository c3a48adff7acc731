"""The pack and its generations (section 4.2.5)."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from domain.solver.budget import Budget
from domain.solver.imogwo.archive import Archive
from domain.solver.imogwo.encoding import JOBS, Genes
from domain.solver.imogwo.leaders import LEADERS, choose_leaders
from domain.solver.imogwo.mutation import mutate_jobs, mutate_machines
from domain.solver.imogwo.opposition import draw_codes
from domain.solver.imogwo.pox import pox
from domain.solver.imogwo.sorting import fittest_first
from domain.solver.imogwo.vns import Walk
from domain.solver.jit import copy_rows, kernel
from domain.solver.problem import Floats, Ints
from domain.solver.random_numbers import Random, below, uniform

WOLVES = 50
GENERATIONS = 200
CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.1
VNS_STEPS = 6  # for each leader in each generation


def published_evaluations(without: frozenset[str]) -> int:
    """What the start and the paper's 200 generations of 50 wolves take."""
    start = WOLVES if "opposition" in without else 2 * WOLVES
    return start + GENERATIONS * (WOLVES if "vns" in without else WOLVES + LEADERS * VNS_STEPS)


class Decoder(Protocol):
    """What the pack needs from a kind of shop. Every plan that it decodes is offered to the archive."""

    genes: Genes
    archive: Archive
    random: Random
    cost: float  # how many ordinary evaluations one decoding takes

    def evaluate(self, codes: Ints, scores: Floats) -> None:
        """Decode `codes` [wolves, 2, operations] into `scores` [wolves, 6]."""

    def encode(self, rows: Ints) -> Ints:
        """The codes [plans, 2, operations] of the plans in these rows of the archive."""

    def search_neighbourhoods(self, walk: Walk, level: int, first: int, last: int) -> int:
        """Take the steps of VNS from `first` up to `last`. Starts in neighbourhood `level`, and returns the next."""


class Pack:
    """The wolves as two-layer codes, the fittest first. `without` names the paper's parts to leave out."""

    def __init__(self, decoder: Decoder, without: frozenset[str] = frozenset()) -> None:
        self._decoder, self._genes, self._archive, self._random = (
            decoder,
            decoder.genes,
            decoder.archive,
            decoder.random,
        )
        self._opposed, self._breeding, self._vns = (part not in without for part in ("opposition", "crossover", "vns"))
        self.cost = decoder.cost
        self._kept = np.zeros(len(self._genes.batch_first) - 1, np.int64)
        self._codes = np.empty((0, 2, len(self._genes.batch)), np.int64)
        self._scores = np.empty((0, 6))

    def run(self, budget: Budget, finished: Callable[[], bool]) -> None:
        if not len(self._codes) and budget.done < 1:
            self._gather(budget)
        if self._archive.size[0] == 1:
            self._gather(budget.single())
        while budget.done < 1 and not finished():
            self._advance(budget)

    def first_stage_orders(self) -> list[Ints]:
        """Of the fittest wolves: the batches as their job layers first mention them."""
        return [np.unique(code[JOBS], return_index=True)[1].argsort() for code in self._codes[:LEADERS]]

    def _gather(self, budget: Budget) -> None:
        """The start: the fittest of random wolves and their opposites."""
        codes = self._new_codes(int(min(2 * WOLVES if self._opposed else WOLVES, math.ceil(budget.expected))))
        draw_codes(self._genes, self._random, codes, self._opposed)
        self._select(*self._evaluated(codes, budget))

    def _advance(self, budget: Budget) -> None:
        """One generation."""
        archive, rows = self._archive, np.zeros(LEADERS + 1, np.int64)
        choose_leaders(archive, self._random, rows[:LEADERS])
        walk = Walk(self._decoder.encode(rows), archive.scores[rows], VNS_STEPS)
        if self._vns:
            self._improve(walk, budget)
        if (done := budget.done) < 1:
            leaders = walk.codes[:LEADERS]
            wolves = self._codes if len(self._codes) else leaders
            children = self._new_codes(min(WOLVES, math.ceil(budget.expected)))
            _move(self._genes, self._random, wolves, leaders, children, 2 * (1 - done), self._breeding, self._kept)
            self._select(*self._evaluated(children, budget))

    def _new_codes(self, count: int) -> Ints:
        return np.empty((count, *self._codes.shape[1:]), np.int64)

    def _improve(self, walk: Walk, budget: Budget) -> None:
        level = taken = 0
        for piece in budget.slices(LEADERS * VNS_STEPS, self.cost):
            level = self._decoder.search_neighbourhoods(walk, level, taken, taken + piece.evaluations)
            taken += piece.evaluations

    def _evaluated(self, codes: Ints, budget: Budget) -> tuple[Ints, Floats]:
        """As many of the codes as the budget allows, with their scores."""
        scores, count = np.empty((len(codes), 6)), 0
        for piece in budget.slices(len(codes), self.cost):
            rows = slice(count, count + piece.evaluations)
            self._decoder.evaluate(codes[rows], scores[rows])
            count = rows.stop
        return codes[:count], scores[:count]

    def _select(self, codes: Ints, scores: Floats) -> None:
        codes, scores = np.concatenate((codes, self._codes)), np.concatenate((scores, self._scores))
        survivors = fittest_first(scores, self._archive.axes)[:WOLVES]
        self._codes, self._scores = codes[survivors], scores[survivors]


@kernel
def _move(
    genes: Genes, random: Random, wolves: Ints, leaders: Ints, children: Ints, a: float, breeding: bool, kept: Ints
) -> None:
    """The grey wolves' move on a discrete code, with `a` falling from 2 to 0.

    A wolf draws A in [−a, a] and C in [0, 2]. While |A| > 1 it explores, and is crossed with a random wolf; otherwise
    it closes in on a leader. Each batch comes from that partner with a chance of C / 2. Without `breeding` there is no
    crossing between wolves and no mutation: all that is left is to follow the leaders. `kept` [batches] is
    working space.
    """
    for row in range(len(children)):
        wolf, child = wolves[row % len(wolves)], children[row]
        exploring = breeding and a * uniform(random) > 1
        partner = wolves[below(random, len(wolves))] if exploring else leaders[below(random, len(leaders))]
        pull = uniform(random)
        for batch in range(len(kept)):
            kept[batch] = uniform(random) >= pull
        if not breeding or uniform(random) < CROSSOVER_RATE:
            pox(genes, wolf, partner, kept, child)
        else:
            copy_rows(wolf, child, 0, len(wolf))
        if breeding and uniform(random) < MUTATION_RATE:
            if uniform(random) < 0.5:
                mutate_jobs(random, child)
            else:
                mutate_machines(genes, random, child)
