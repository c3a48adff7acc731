"""Variable neighbourhood search on the leaders (section 4.2.4)."""

from typing import NamedTuple

from domain.solver.chance import Random, below, near
from domain.solver.ground import Ground
from domain.solver.jit import copy_rows, kernel, routine
from domain.solver.paper.decoding import evaluate
from domain.solver.paper.encoding import MACHINES, Genes, machine_of, option_count
from domain.solver.paper.sorting import dominates
from domain.solver.problem import NONE, Floats, Ints

NEIGHBOURHOODS = 3


@kernel
def fastest_machine(genes: Genes, duration: Ints, random: Random, code: Ints) -> None:
    """N1: give a random operation its fastest machine."""
    operation = below(random, code.shape[1])
    times = duration[genes.batch[operation]]
    for option in range(option_count(genes, operation)):
        if times[machine_of(genes, operation, option)] < times[machine_of(genes, operation, code[MACHINES, operation])]:
            code[MACHINES, operation] = option


@kernel
def relieve_busiest(genes: Genes, duration: Ints, random: Random, code: Ints, load: Ints) -> None:
    """N2: move a random operation off the machine with the largest load. `load` [machines] is working space."""
    for machine in range(len(load)):
        load[machine] = 0
    busiest = 0
    for operation, batch in enumerate(genes.batch):
        machine = machine_of(genes, operation, code[MACHINES, operation])
        load[machine] += duration[batch, machine]
        if load[machine] > load[busiest]:
            busiest = machine
    seen = chosen = 0
    for operation in range(code.shape[1]):
        if machine_of(genes, operation, code[MACHINES, operation]) == busiest:
            seen += 1
            if below(random, seen) == 0:
                chosen = operation
    count = option_count(genes, chosen)
    code[MACHINES, chosen] = near(random, code[MACHINES, chosen], count, count)


@kernel
def swap_machines(genes: Genes, random: Random, code: Ints) -> None:
    """N3: two random batches swap their machines at one stage, if each can use the other's."""
    batches = len(genes.batch_first) - 1
    one = below(random, code.shape[1])
    partner = near(random, genes.batch[one], batches, batches)
    for other in range(genes.batch_first[partner], genes.batch_first[partner + 1]):
        ours = _option_for(genes, one, machine_of(genes, other, code[MACHINES, other]))
        theirs = _option_for(genes, other, machine_of(genes, one, code[MACHINES, one]))
        if ours != NONE and theirs != NONE:
            code[MACHINES, one], code[MACHINES, other] = ours, theirs


@routine
def _option_for(genes: Genes, operation: int, machine: int) -> int:
    for option in range(option_count(genes, operation)):
        if machine_of(genes, operation, option) == machine:
            return option
    return NONE


class Walk(NamedTuple):
    """The search on each leader in turn. The last row of `codes` and `scores` is room for a neighbour."""

    codes: Ints  # [leaders + 1, 2, operations]
    scores: Floats  # [leaders + 1, 6]
    steps: int  # for each leader


@kernel
def search_neighbourhoods(ground: Ground, genes: Genes, walk: Walk, level: int, first: int, last: int) -> int:
    """Take the steps from `first` up to `last`, from neighbourhood `level`. Returns the neighbourhood to go on with.

    A neighbour that dominates its leader replaces it, and the search stays in that neighbourhood; otherwise it turns
    to the next.
    """
    neighbour, scores = walk.codes[-1], walk.scores
    for step in range(first, last):
        leader, level = step // walk.steps, level if step % walk.steps else 0
        copy_rows(walk.codes[leader], neighbour, 0, len(neighbour))
        if level == 0:
            fastest_machine(genes, ground.floor.duration, ground.random, neighbour)
        elif level == 1:
            relieve_busiest(genes, ground.floor.duration, ground.random, neighbour, ground.scratch.free)
        else:
            swap_machines(genes, ground.random, neighbour)
        evaluate(ground, genes, walk.codes[-1:], scores[-1:])
        if dominates(scores[-1], scores[leader], ground.archive.axes):
            copy_rows(neighbour, walk.codes[leader], 0, len(neighbour))
            copy_rows(scores[-1], scores[leader], 0, scores.shape[1])
        else:
            level = (level + 1) % NEIGHBOURHOODS
    return level
