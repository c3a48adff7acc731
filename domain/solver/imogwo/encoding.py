"""The two-layer code (section 4.2.1).

A code is an array [2, operations]. Its JOBS layer lists batches: the k-th mention of a batch stands for its k-th
operation. Its MACHINES layer has one gene for each operation, batch by batch and then step by step: an index into
the machines that are eligible for it. So a machine gene stays with its operation wherever the job layer moves that.
"""

from typing import NamedTuple

from domain.solver.jit import inlined, natural
from domain.solver.problem import Ints

JOBS, MACHINES = range(2)


class Genes(NamedTuple):
    """What the genes of a problem's codes stand for."""

    batch: Ints  # [operations]
    batch_first: Ints  # [batches + 1]; a batch's first operation
    option_first: Ints  # [operations + 1]; an operation's first entry in `options`
    options: Ints  # [options]; the eligible machines of each operation in turn
    work: Ints  # [options]; how long the operation takes on that machine


@inlined
def option_count(genes: Genes, operation: int) -> int:
    return genes.option_first[operation + 1] - genes.option_first[operation]


@inlined
def machine_of(genes: Genes, operation: int, option: int) -> int:
    return genes.options[natural(genes.option_first[operation] + option)]


@inlined
def work_of(genes: Genes, operation: int, option: int) -> int:
    return genes.work[natural(genes.option_first[operation] + option)]
