"""The two-layer code (section 4.2.1).

A code is an array [2, operations]. Its JOBS layer lists batches: the k-th mention of a batch stands for its k-th
operation. Its MACHINES layer has one gene for each operation, batch by batch and then stage by stage: an index into
the machines that are eligible for it. So a machine gene stays with its operation wherever the job layer moves that.
"""

from typing import NamedTuple

import numpy as np

from domain.solver.floor import Floor, integers
from domain.solver.jit import inlined
from domain.solver.problem import Ints

JOBS, MACHINES = range(2)


class Genes(NamedTuple):
    """What the genes of a problem's codes stand for."""

    batch: Ints  # [operations]
    stage: Ints  # [operations]
    batch_first: Ints  # [batches + 1]; a batch's first operation
    option_first: Ints  # [operations + 1]; an operation's first entry in `options`
    options: Ints  # the eligible machines of each operation in turn


def genes_of(floor: Floor) -> Genes:
    batch, stage = np.nonzero(floor.shortest.T)
    eligible = floor.duration > 0
    counts = np.add.reduceat(eligible, floor.stage_first[:-1], axis=1, dtype=np.int64)[batch, stage]
    batch_first = np.searchsorted(batch, np.arange(len(eligible) + 1))
    option_first = np.concatenate(([0], counts.cumsum()))
    return Genes(*map(integers, (batch, stage, batch_first, option_first, np.nonzero(eligible)[1])))


def encode(genes: Genes, machine: Ints, start: Ints) -> Ints:
    """The codes [plans, 2, operations] of schedules given as [plans, stages, batches]."""
    jobs = genes.batch[start[:, genes.stage, genes.batch].argsort(axis=1, kind="stable")]
    chosen = machine[:, genes.stage, genes.batch].repeat(np.diff(genes.option_first), axis=1)
    machines = np.add.reduceat(genes.options < chosen, genes.option_first[:-1], axis=1, dtype=np.int64)
    return integers(np.stack((jobs, machines), axis=1))


@inlined
def option_count(genes: Genes, operation: int) -> int:
    return genes.option_first[operation + 1] - genes.option_first[operation]


@inlined
def machine_of(genes: Genes, operation: int, option: int) -> int:
    return genes.options[genes.option_first[operation] + option]
