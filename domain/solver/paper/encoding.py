"""The two-layer code (section 4.2.1).

A code is an array [2, operations]. Its JOBS layer lists batches: the k-th mention of a batch stands for its k-th
operation. Its MACHINES layer has one gene for each operation, batch by batch and then stage by stage: an index into
the machines that are eligible for it. So a machine gene stays with its operation wherever the job layer moves that.
"""

from typing import NamedTuple

import numpy as np

from domain.solver.floor import Floor, integers
from domain.solver.jit import inlined, natural
from domain.solver.problem import Ints

JOBS, MACHINES = range(2)


class Genes(NamedTuple):
    """What the genes of a problem's codes stand for."""

    batch: Ints  # [operations]
    stage: Ints  # [operations]
    batch_first: Ints  # [batches + 1]; a batch's first operation
    option_first: Ints  # [operations + 1]; an operation's first entry in `options`
    options: Ints  # the eligible machines of each operation in turn
    option_for: Ints  # [batches, machines]; the gene that stands for an eligible machine


def genes_of(floor: Floor) -> Genes:
    batch, stage = np.nonzero(floor.shortest.T)
    eligible = floor.duration > 0
    counts = np.add.reduceat(eligible, floor.stage_first[:-1], axis=1, dtype=np.int64)[batch, stage]
    batch_first = np.searchsorted(batch, np.arange(len(eligible) + 1))
    option_first = np.concatenate(([0], counts.cumsum()))
    before = eligible.cumsum(axis=1) - eligible
    option_for = before - before[:, floor.stage_first[:-1].repeat(np.diff(floor.stage_first))]
    return Genes(*map(integers, (batch, stage, batch_first, option_first, np.nonzero(eligible)[1], option_for)))


def encode(genes: Genes, machine: Ints, start: Ints) -> Ints:
    """The codes [plans, 2, operations] of schedules given as [plans, stages, batches]."""
    codes = np.empty((len(machine), 2, len(genes.batch)), np.int64)
    codes[:, JOBS] = genes.batch[start[:, genes.stage, genes.batch].argsort(axis=1, kind="stable")]
    codes[:, MACHINES] = genes.option_for[genes.batch, machine[:, genes.stage, genes.batch]]
    return codes


@inlined
def option_count(genes: Genes, operation: int) -> int:
    return genes.option_first[operation + 1] - genes.option_first[operation]


@inlined
def machine_of(genes: Genes, operation: int, option: int) -> int:
    return genes.options[natural(genes.option_first[operation] + option)]
