"""Calling every kernel once, which compiles or loads it. Run as a program, this calls about half of them."""

import math
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from domain.solver import cache
from domain.solver.budget import Budget
from domain.solver.flowshop.annealing.orders import DispatchRule
from domain.solver.flowshop.context import admit, new_context, plans_in
from domain.solver.flowshop.decoding import FlowShopDecoder
from domain.solver.flowshop.scalarisation import Scalarisation, scalarise
from domain.solver.flowshop.seeds import seed_orders
from domain.solver.flowshop.strategy.local_search import ONE_EVALUATION, LocalSearch
from domain.solver.flowshop.strategy.parameters import Parameters
from domain.solver.flowshop.strategy.starts import LagrangianStarts
from domain.solver.imogwo.pack import Pack
from domain.solver.problem import NONE, Problem, Search
from domain.solver.scores import TARDINESS

EVALUATIONS = 300  # enough for each search to call its kernel


def call_every_kernel() -> None:
    with _helper():
        _call_first_half()
    _call_second_half()


def _call_first_half() -> None:
    search, scalarisation = _local_search()
    context = search.context
    Pack(FlowShopDecoder(context)).run(_budget(), lambda: False)
    admit(context, plans_in(context.archive, 1)[0][0])
    order = seed_orders(search.problem, context.instance)[0]
    if plan := search.dispatch(order, DispatchRule(), scalarisation, ONE_EVALUATION, _budget()):
        search.sweep(plan, scalarisation, _budget())


def _call_second_half() -> None:
    search, scalarisation = _local_search()
    relaxed = LagrangianStarts.create(search, scalarisation, math.inf)
    if relaxed and (plan := relaxed(_budget())):
        search.score(plan, scalarisation, _budget())


@contextmanager
def _helper() -> Iterator[None]:
    """Let another process compile the second half meanwhile. If it fails, this one does that afterwards."""
    helper = None
    if not cache.is_compiled() and (os.cpu_count() or 1) > 1:
        same_places = {"PYTHONPATH": os.pathsep.join(sys.path), "SHOPWOLF_CACHE": str(cache.folder().parent)}
        command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
        with suppress(OSError):
            helper = subprocess.Popen(command, env=os.environ | same_places, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()


def _local_search() -> tuple[LocalSearch, Scalarisation]:
    problem = _small_shop()
    context = new_context(problem, Search())
    return LocalSearch(problem, context, Parameters()), scalarise(context, [], TARDINESS)


def _budget() -> Budget:
    return Budget(EVALUATIONS, math.inf, 1e6, None)


def _small_shop() -> Problem:
    batches, stages = 12, 4
    per_batch, per_stage, no_windows = np.zeros(batches, np.int64), np.zeros(stages, np.int64), np.zeros(0, np.int64)
    return Problem(
        stage_first=np.arange(stages + 1),
        duration=1 + np.arange(batches * stages).reshape(batches, stages) % 7,
        ready=per_batch,
        transfer=per_stage,
        family=per_batch,
        changeover=np.zeros((stages, 1, 1), np.int64),
        machine_ready=per_stage,
        machine_family=per_stage,
        window_first=np.zeros(stages + 1, np.int64),
        window_start=no_windows,
        window_end=no_windows,
        window_family=no_windows,
        delivery=np.arange(batches),
        due=per_batch,
        weight=np.ones(batches),
        expedited=per_batch,
        fixed_completion=per_batch,
        order=np.arange(batches),
        previous_machine=np.full((batches, stages), NONE),
        previous_start=np.zeros((batches, stages), np.int64),
        fixed_makespan=0,
        fixed_deviation=0.0,
    )


if __name__ == "__main__":
    _call_second_half()
