"""Passes over a whole plan that take it most of the way from packed to lean, at the cost of a few evaluations."""

import math

import numpy as np

from domain.solver.general.editing import take_out
from domain.solver.general.jit import kernel
from domain.solver.general.layout import Layout
from domain.solver.general.placement import place_batch
from domain.solver.general.routes import is_last
from domain.solver.lean.backward import place_backward
from domain.solver.lean.trial import Trial, begin, conclude, put_back, take
from domain.solver.problem import NO_DUE, Ints


def justify(layout: Layout, trial: Trial) -> None:
    """Right justification up to the targets, then left and right within each batch, and last whole batches."""
    problem, free = layout.problem, trial.free
    lasts = problem.batch_first[1:] - 1
    layout.changeover_price = trial.costs.rates.changeover

    def last_first(operations: Ints) -> Ints:
        return operations[np.argsort(-layout.end[operations], kind="stable")]

    _shift_each(layout, trial, last_first(free), True)
    _shift_each(layout, trial, last_first(np.setdiff1d(free, problem.batch_first))[::-1].copy(), False)
    _shift_each(layout, trial, last_first(np.setdiff1d(free, lasts)), True)
    batches = layout.batch[last_first(np.intersect1d(free, lasts))]
    _put_off_each(layout, trial, batches[np.argsort(-trial.costs.needed[batches], kind="stable")])


@kernel
def _shift_each(layout: Layout, trial: Trial, operations: Ints, late: bool) -> None:
    """Move each operation in turn as `late` as its batch allows, or else as early, whatever that costs."""
    for operation in operations:
        begin(layout, trial)
        batch, end, whole = layout.batch[operation], layout.end[operation], True
        if not is_last(layout, operation):
            end = layout.end[operation + 1]
        elif trial.costs.needed[batch] != NO_DUE:
            end = max(end, trial.costs.needed[batch])
        take_out(layout, operation)
        if late:
            whole = place_backward(layout, operation, end)
        else:
            place_batch(layout, batch)
        conclude(layout, trial, whole, math.inf)


@kernel
def _put_off_each(layout: Layout, trial: Trial, batches: Ints) -> None:
    """Try each batch that has a date just in time, and keep it there if that costs less."""
    for batch in batches:
        if trial.costs.needed[batch] != NO_DUE:
            begin(layout, trial)
            take(layout, trial, batch)
            put_back(layout, trial, layout.problem.batch_first[batch + 1] - 1, trial.costs.needed[batch])
            conclude(layout, trial, True, 0.0)
