"""Variable neighbourhood search on the leaders (section 4.2.4)."""

from typing import NamedTuple

from domain.solver.imogwo.encoding import MACHINES, Genes, machine_of, option_count, work_of
from domain.solver.imogwo.sorting import dominates
from domain.solver.jit import copy_rows, inlined, kernel, routine
from domain.solver.problem import NONE, Floats, Ints
from domain.solver.random_numbers import Random, below, near

NEIGHBOURHOODS = 3


@kernel
def fastest_machine(genes: Genes, random: Random, code: Ints) -> None:
    """N1: give a random operation its fastest machine."""
    operation = below(random, code.shape[1])
    for option in range(option_count(genes, operation)):
        if work_of(genes, operation, option) < work_of(genes, operation, code[MACHINES, operation]):
            code[MACHINES, operation] = option


@kernel
def relieve_busiest(genes: Genes, random: Random, code: Ints, load: Ints) -> None:
    """N2: move a random operation off the machine with the largest load. `load` [machines] is working space."""
    for machine in range(len(load)):
        load[machine] = 0
    busiest = 0
    for operation in range(code.shape[1]):
        machine = machine_of(genes, operation, code[MACHINES, operation])
        load[machine] += work_of(genes, operation, code[MACHINES, operation])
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


@inlined
def draw_neighbour(genes: Genes, random: Random, walk: Walk, leader: int, level: int, load: Ints) -> None:
    """Put a neighbour of the leader, from neighbourhood `level`, in the last row. `load` is as in `relieve_busiest`."""
    neighbour = walk.codes[-1]
    copy_rows(walk.codes[leader], neighbour, 0, len(neighbour))
    if level == 0:
        fastest_machine(genes, random, neighbour)
    elif level == 1:
        relieve_busiest(genes, random, neighbour, load)
    else:
        swap_machines(genes, random, neighbour)


@inlined
def judge_neighbour(walk: Walk, leader: int, level: int, axes: Ints) -> int:
    """Let the neighbour, once it is scored, replace a leader that it dominates. Returns the neighbourhood to use next.

    The search stays in a neighbourhood for as long as it succeeds there.
    """
    if not dominates(walk.scores[-1], walk.scores[leader], axes):
        return (level + 1) % NEIGHBOURHOODS
    copy_rows(walk.codes[-1], walk.codes[leader], 0, walk.codes.shape[1])
    copy_rows(walk.scores[-1], walk.scores[leader], 0, walk.scores.shape[1])
    return level
