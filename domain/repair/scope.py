"""Which operations a rescheduling may place."""

from collections.abc import Iterable

from domain.model.orders import BatchKey, inputs_first
from domain.model.plan import Key, Operation, last_of, queues, runs
from domain.model.state import State
from domain.repair.timeline import Timeline

Scope = dict[BatchKey, tuple[str, ...]]  # the steps that are free: always the end of the batch's route


def keys_of(scope: Scope) -> list[Key]:
    return [(order, batch, step) for (order, batch), steps in scope.items() for step in steps]


def committed_until(state: State, earliest: int) -> dict[str, int]:
    """When each machine is done with the work, changeovers included, that begins before `earliest`."""
    until = dict.fromkeys(state.shop.stage_of, earliest)
    for key, op in state.plan.items():
        if op.end > until.get(op.machine, op.end) and (op.changeover_start < earliest or key in state.reports):
            until[op.machine] = op.end
    return until


def free_scope(state: State, earliest: int, only: Iterable[BatchKey] | None = None) -> Scope:
    """All that is not begun, frozen or pinned, the backlog included; or that part of it which is in `only`.

    What comes before a fixed operation is fixed too, so that its batch arrives in time. Orders that wait for those in
    `only` count as part of it.
    """
    busy, plan = committed_until(state, earliest), state.plan

    def fixed(op: Operation | None) -> bool:
        return op is not None and (op.pinned or state.begun(op) or state.frozen(op) or op.start < busy[op.machine])

    scope: Scope = {}
    for order in inputs_first(state.orders):
        for batch in order.wanted:
            first = len(batch.route) if plan else 0
            while first and not fixed(plan.get((order.id, batch.number, batch.route[first - 1]))):
                first -= 1
            scope[order.id, batch.number] = batch.route[first:]
    _narrow(state, scope, busy, whole_runs=True)
    if only is not None:
        chosen = _with_dependants(state, set(only))
        scope = {key: steps for key, steps in scope.items() if key in chosen}
        _narrow(state, scope, busy, whole_runs=False)
    return {key: steps for key, steps in scope.items() if steps}


def _with_dependants(state: State, chosen: set[BatchKey]) -> set[BatchKey]:
    names = {name for name, _ in chosen}
    for order in inputs_first(state.orders):
        if not names.isdisjoint(order.after):
            names.add(order.id)
            chosen.update((order.id, batch.number) for batch in order.wanted)
    return chosen


def _narrow(state: State, scope: Scope, busy: dict[str, int], *, whole_runs: bool) -> None:
    """Fix the operations that the fixed ones cannot do without, until there are no more."""
    while state.plan:
        needed = [
            *_inputs(state, scope),
            *_run_mates(state, scope, whole_runs),
            *_changeover_bridges(state, scope, busy),
        ]
        if not (needed := [op for op in needed if _is_free(scope, op)]):
            return
        for op in needed:
            if op.step in (steps := scope[op.order, op.batch]):
                scope[op.order, op.batch] = steps[steps.index(op.step) + 1 :]


def _is_free(scope: Scope, op: Operation) -> bool:
    return op.step in scope.get((op.order, op.batch), ())


def _inputs(state: State, scope: Scope) -> Iterable[Operation]:
    """The orders that a fixed first step waits for."""
    timeline = Timeline(state, state.plan)
    for order in state.orders.values():
        for batch in order.wanted if order.after else ():
            first = state.plan.get((order.id, batch.number, batch.route[0])) if batch.route else None
            if first and not state.begun(first) and not _is_free(scope, first):
                yield from timeline.inputs(first)


def _run_mates(state: State, scope: Scope, whole_runs: bool) -> Iterable[Operation]:
    """What shares a run with fixed work. Unless `whole_runs`, only if the run would be shorter without it."""
    sharing = state.shop.capacity
    for run in runs((op for op in state.plan.values() if op.machine in sharing), sharing) if sharing else ():
        staying = [op for op in run if not _is_free(scope, op)]
        if 0 < len(staying) < len(run) and (
            whole_runs or all(state.standard_work(op.key).get(op.machine) != op.work for op in staying)
        ):
            yield from run


def _changeover_bridges(state: State, scope: Scope, busy: dict[str, int]) -> Iterable[Operation]:
    """The work between two fixed operations if, without it, the changeover between them could not be made."""
    if not state.shop.changeover_families:
        return
    timeline, by_machine = Timeline(state, state.plan), queues(state.plan.values())
    for machine, stage in state.shop.stage_of.items():
        last: Operation | None = None
        between: list[Operation] = []
        for op in by_machine[machine] if stage.changeover else ():
            if _is_free(scope, op):
                between.append(op)
                continue
            was, free = state.family_after(machine, last), max(busy[machine], last.end if last else 0)
            if between and op.start >= free:
                if stage.changeover_needs:  # its crew is booked for the changeover as it is
                    fits = state.shop.changeover(machine, was, op.family) == op.changeover
                else:
                    fits = timeline.earliest([op], op.start, free, was)[0].start == op.start
                if not fits:
                    yield from between
            last, between = last_of(last, op), []
