"""The random start and its opposite (section 4.2.2)."""

from domain.solver.imogwo.encoding import JOBS, MACHINES, Genes, option_count
from domain.solver.jit import kernel
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, below


@kernel
def draw_codes(genes: Genes, random: Random, codes: Ints, opposed: bool) -> None:
    """Fill `codes` [wolves, 2, operations] at random; if `opposed`, every second one is the opposite of the one before.

    The job layer is drawn as an order of the s operation numbers, where the paper's x' = s − x + 1 makes sense, and
    then read as their batches. A machine gene is mirrored within its own range.
    """
    size = len(genes.batch)
    for row in range(len(codes)):
        jobs, machines = codes[row, JOBS], codes[row, MACHINES]
        for position in range(size):
            options = option_count(genes, position)
            if opposed and row % 2:
                jobs[position] = size - 1 - codes[row - 1, JOBS, position]
                machines[position] = options - 1 - codes[row - 1, MACHINES, position]
            else:
                other = below(random, position + 1)
                jobs[position] = jobs[other]
                jobs[other] = position
                machines[position] = below(random, options)
    for row in range(len(codes)):
        for position in range(size):
            codes[row, JOBS, position] = genes.batch[codes[row, JOBS, position]]
