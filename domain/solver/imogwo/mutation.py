"""The two mutations (section 4.2.3)."""

from domain.solver.imogwo.encoding import JOBS, MACHINES, Genes, option_count, work_of
from domain.solver.jit import kernel
from domain.solver.problem import Ints
from domain.solver.random_numbers import Random, below, near, uniform

MOST_REASSIGNED = 4


@kernel
def mutate_jobs(random: Random, code: Ints) -> None:
    """Swap two genes of the job layer."""
    size = code.shape[1]
    one = below(random, size)
    other = near(random, one, size, size)
    code[JOBS, one], code[JOBS, other] = code[JOBS, other], code[JOBS, one]


@kernel
def mutate_machines(genes: Genes, random: Random, code: Ints) -> None:
    """Draw new machines for a few operations, each machine with a chance in proportion to its speed."""
    for _ in range(2 + below(random, MOST_REASSIGNED - 1)):
        operation = below(random, code.shape[1])
        total = 0.0
        for option in range(option_count(genes, operation)):
            speed = 1 / work_of(genes, operation, option)
            total += speed
            if uniform(random) * total <= speed:
                code[MACHINES, operation] = option
