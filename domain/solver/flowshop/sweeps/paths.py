"""A plan's longest paths, softened so that a change to one stage can be judged in constant time.

A completion is the longest path to it through the operations. Here it is softened to τ · log Σ exp(length / τ) over all
paths, so that shortening a nearly critical path counts too. Sums of exp(length / τ) factorise: an operation's head sums
the paths that lead to it and its tail those that follow, and no path returns to a stage that it has left. So a change
within one stage alters the total by a few products of heads and tails.

Windows have no place in these sums. They are honoured when starts are set, but a sweep does not see them coming.
"""

from typing import NamedTuple

import numpy as np

from domain.solver.flowshop.context import SearchContext
from domain.solver.flowshop.instance import END, START, Instance
from domain.solver.flowshop.sweeps.exchanges import Lines
from domain.solver.problem import Floats, Ints

EXPONENTS = 900  # the span of length / τ, kept well within what a float can hold
LONGEST_STEP = 25  # the most that one operation may add to it
MOST_BLOCKED = 0.1  # time in windows, as a share of the work, beyond which the sums mislead
MOST_CHANGEOVERS = 200  # table entries for each operation, beyond which softening takes longer than sweeping


class Paths(NamedTuple):
    """Every length is kept as exp(length / τ)."""

    softness: float  # τ, in milliseconds
    work: Floats  # [machines, batches + 1]; durations
    lag: Floats  # [stages, batches]
    changeover: Floats  # [stages, families + 1, families + 1]; family 0 is none
    ready: Floats  # [batches]
    machine_ready: Floats  # [machines]
    tail: Floats  # [stages + 1, batches + 1]; from the start of the operation. The last row prices the completions
    price: Floats  # [deliveries]; working space
    finish: Ints  # [deliveries]; in milliseconds, after the last sweep
    lines: Lines


def can_soften(instance: Instance) -> bool:
    """Whether the sums are a good enough guide in this shop, and cheap enough."""
    blocked = (
        (instance.windows[:, END] - instance.windows[:, START]).clip(max=instance.shortest.sum(axis=1).max()).sum()
    )
    return bool(
        blocked <= MOST_BLOCKED * instance.shortest.sum()
        and instance.changeover.size <= MOST_CHANGEOVERS * instance.shortest.size
    )


def soften(context: SearchContext, softness: float) -> Paths:
    """Prepare to sweep the context's solution, with τ as near to `softness` mean durations as floats allow."""
    instance, ready = context.instance, context.solution.arrival[0]
    (stages, batches), machines, families = (
        instance.shortest.shape,
        len(instance.machine_ready),
        instance.changeover.shape[1],
    )
    first = int(ready.min())
    last = max(first, int(context.solution.start.max()))
    longest = int(instance.duration.max() + instance.lag.max() + instance.changeover.max())
    tau = float(max(softness * instance.mean_duration, (last - first) / EXPONENTS, longest / LONGEST_STEP))

    def instants(times: Ints) -> Floats:
        return np.exp((np.minimum(times, last) - (first + last) / 2) / tau)

    work, changeover = np.ones((machines, batches + 1)), np.ones((stages, families + 1, families + 1))
    work[:, :-1] = np.exp(instance.duration.T / tau)
    changeover[:, 1:, 1:] = np.exp(instance.changeover / tau)
    lines = Lines(
        front=np.zeros(machines, np.uint32),
        following=np.full(batches + 1, batches, np.uint32),
        family=np.append(instance.family + 1, 0).astype(np.uint32),
        set_up_for=np.zeros(machines, np.uint32),
        behind=np.zeros(machines),
        head=np.zeros(batches + 1),
        onward=np.zeros(batches + 1),
    )
    return Paths(
        softness=tau,
        work=work,
        lag=np.exp(instance.lag / tau),
        changeover=changeover,
        ready=instants(ready),
        machine_ready=instants(np.maximum(instance.machine_ready, first - longest)),
        tail=np.zeros((stages + 1, batches + 1)),
        price=np.zeros(len(context.targets.due)),
        finish=np.zeros(len(context.targets.due), np.int64),
        lines=lines,
    )
