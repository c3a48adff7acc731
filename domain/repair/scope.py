"""Which operations a rescheduling may place."""

from collections.abc import Iterable

from domain.model.orders import BatchKey
from domain.model.plan import Key, Operation, last_of, queues
from domain.model.state import State
from domain.repair.shifts import family_after
from domain.repair.stops import first_gap, stop_windows

Scope = dict[BatchKey, tuple[str, ...]]  # the stages that are free: always the end of the batch's route


def keys_of(scope: Scope) -> list[Key]:
    return [(order, batch, stage) for (order, batch), stages in scope.items() for stage in stages]


def committed_until(state: State, earliest: int) -> dict[str, int]:
    """When each machine is done with the work, changeovers included, that begins before `earliest`."""
    until = dict.fromkeys(state.shop.stage_of, earliest)
    for op in state.plan.values():
        if op.end > until.get(op.machine, op.end) and (op.start - op.changeover < earliest or op.key in state.reports):
            until[op.machine] = op.end
    return until


def free_scope(state: State, earliest: int, only: Iterable[BatchKey] | None = None) -> Scope:
    """All that is not begun, frozen or pinned, the backlog included; or that part of it which is in `only`.

    What comes before a fixed operation in its batch is fixed too, so that the batch arrives in time.
    """
    busy, plan = committed_until(state, earliest), state.plan

    def fixed(op: Operation | None) -> bool:
        return op is not None and (op.pinned or state.begun(op) or state.frozen(op) or op.start < busy[op.machine])

    scope: Scope = {}
    for order in state.orders.values():
        for batch in order.wanted:
            first = len(batch.route) if plan else 0
            while first and not fixed(plan.get((order.id, batch.number, batch.route[first - 1]))):
                first -= 1
            scope[order.id, batch.number] = batch.route[first:]
    _keep_changeovers_possible(state, scope, busy)
    if only is not None:
        chosen = set(only)
        scope = {key: stages for key, stages in scope.items() if key in chosen}
        _keep_changeovers_possible(state, scope, busy)
    return {key: stages for key, stages in scope.items() if stages}


def _keep_changeovers_possible(state: State, scope: Scope, busy: dict[str, int]) -> None:
    """Fix the work between two fixed operations if, without it, there would be no room to change over between them."""
    if not any(stage.changeover for stage in state.shop.stages):
        return
    windows, by_machine = stop_windows(state.stops), queues(state.plan.values())
    narrowed = True
    while narrowed:
        narrowed = False
        for machine, stage in state.shop.stage_of.items():
            last: Operation | None = None
            between: list[Operation] = []
            for op in by_machine[machine]:
                if op.stage in scope.get((op.order, op.batch), ()):
                    between.append(op)
                    continue
                changeover = state.shop.changeover(stage, family_after(state, machine, last), op.family)
                begin = op.start - changeover
                clear = begin >= max(busy[machine], last.end if last else 0)
                if between and not (clear and first_gap(windows[machine], begin, changeover) == begin):
                    for free in between:
                        stages = scope[free.order, free.batch]
                        scope[free.order, free.batch] = stages[stages.index(free.stage) + 1 :]
                    narrowed = True
                last, between = last_of(last, op), []
