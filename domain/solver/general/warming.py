"""A problem just large enough for a solve to call every kernel, which compiles or loads it."""

import numpy as np

from domain.solver.general.problem import NO_LIMIT, GeneralProblem
from domain.solver.problem import NONE
from domain.time.units import FOREVER

BATCHES, STEPS = 6, 2


def small_problem() -> GeneralProblem:
    """A flow shop that is always open, in which every batch is late."""
    operations = BATCHES * STEPS
    zeros = {
        operations: "ready transfer min_wait family changeover_family load fixed mode_open mode_calendar mode_lead "
        "mode_tail mode_needs previous_start running_start running_end running_changeover_start",
        STEPS: "machine_ready capacity changeover_table changeover_calendar changeover_needs",
        STEPS + 1: "stop_first",
        BATCHES: "due expedited fixed_completion",
        BATCHES + 1: "after_first",
        0: "after_batch need_resource need_amount level_from level_amount stop_start stop_end",
    }
    return GeneralProblem(
        **{name: np.zeros(length, np.int64) for length, names in zeros.items() for name in names.split()},
        now=0,
        horizon=FOREVER,
        shop_calendar=0,
        span_first=np.array([0, 1]),
        span_start=np.array([-FOREVER]),
        span_end=np.array([FOREVER]),
        batch_first=STEPS * np.arange(BATCHES + 1),
        batch_began=np.full(BATCHES, FOREVER),
        delivery=np.arange(BATCHES),
        last_arrival=np.full(operations, -FOREVER),
        deadline=np.full(operations, FOREVER),
        max_wait=np.full(operations, NO_LIMIT),
        mode_first=np.arange(operations + 1),
        mode_machine=np.arange(operations) % STEPS,
        mode_work=1000 + 1000 * (np.arange(operations) % 5),
        need_first=np.array([0, 0]),
        level_first=np.array([0]),
        machine_family=np.full(STEPS, NONE),
        changeover=np.zeros((1, 1, 1), np.int64),
        weight=np.ones(BATCHES),
        order=np.arange(BATCHES),
        previous_machine=np.full(operations, NONE),
        running_machine=np.full(operations, NONE),
        fixed_makespan=0,
        fixed_deviation=0.0,
    )
