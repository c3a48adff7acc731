"""Precedence-preserving order-based crossover, POX (section 4.2.3)."""

from domain.solver.imogwo.encoding import JOBS, MACHINES, Genes
from domain.solver.jit import kernel
from domain.solver.problem import Ints


@kernel
def pox(genes: Genes, first: Ints, second: Ints, kept: Ints, child: Ints) -> None:
    """Batches marked in `kept` [batches] keep their places in `first`; the rest fill the gaps in the order of `second`.

    Each batch brings its machine genes from the same parent.
    """
    source = 0
    for position, batch in enumerate(first[JOBS]):
        if kept[batch]:
            child[JOBS, position] = batch
        else:
            while kept[second[JOBS, source]]:
                source += 1
            child[JOBS, position] = second[JOBS, source]
            source += 1
    for operation, batch in enumerate(genes.batch):
        child[MACHINES, operation] = first[MACHINES, operation] if kept[batch] else second[MACHINES, operation]
