"""The end of a cycle: finished orders leave the plan. News that comes late can bring the latest of them back."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from domain import limits
from domain.model.master_data import Stop
from domain.model.plan import Operation, last_of
from domain.model.state import Ending, Retired, State


def end_cycle(state: State) -> State:
    # An order whose remaining work has only just been cancelled stays, so that one version shows what became of it.
    staying = {op.order for op in state.published.values() if not state.done(op)} | set(state.backlog)
    state = _forget_oldest(state)
    state = retire(state, [name for name in state.orders if name not in staying])
    oldest = min((op.start for plan in (state.plan, state.retired.plan) for op in plan.values()), default=state.now)

    def recent(stops: tuple[Stop, ...]) -> tuple[Stop, ...]:
        return tuple(
            stop for stop in stops if stop.open or (stop.planned_end or stop.end).time > min(oldest, state.now)
        )

    shop, past = state.shop, min(oldest, state.now)
    periods = {
        "downtime": recent(shop.downtime),
        "overtime": tuple(each for each in shop.overtime if each.end.time > past),
        "resource_changes": tuple(each for each in shop.resource_changes if not each.end or each.end.time > past),
    }
    if any(getattr(shop, name) != kept for name, kept in periods.items()):
        shop = replace(shop, **periods)  # type: ignore[arg-type]
    return replace(state, shop=shop, outages=recent(state.outages), cycle_end=None)


def retire(state: State, names: Collection[str]) -> State:
    """Take those of the orders that are finished out of the plan."""
    orders = (state.orders[name] for name in names)
    gone = {order.id: order for order in orders if all(map(state.done, state.operations(order)))}
    if not gone:
        return state
    left = {key: op for key, op in state.plan.items() if op.order in gone}
    reports = {key: report for key, report in state.reports.items() if key in left}
    return replace(
        state,
        orders={name: order for name, order in state.orders.items() if name not in gone},
        plan={key: op for key, op in state.plan.items() if key not in left},
        published={key: op for key, op in state.published.items() if op.order not in gone},
        expedited=tuple(key for key in state.expedited if key[0] not in gone),
        reports={key: report for key, report in state.reports.items() if key not in left},
        last_retired=_last_on_machines(state.last_retired, left.values()),
        retired=Retired(state.retired.orders | gone, state.retired.plan | left, state.retired.reports | reports),
        closed=remember(state.closed, {n: "finished" if order.wanted else "cancelled" for n, order in gone.items()}),
    )


def reopen(state: State, since: int, also: str | None = None) -> tuple[State, list[str]]:
    """Bring back the orders that were taken to have work after `since`, and the one named. Also returns their ids."""
    retired = state.retired
    touched = {op.order for op in retired.plan.values() if op.end > since}
    back = {name: order for name, order in retired.orders.items() if name in touched or name == also}
    if not back:
        return state, []
    plan = {key: op for key, op in retired.plan.items() if op.order in back}
    rest = _without(retired, back)
    certain = {machine: op for machine, op in state.last_retired.items() if op.order not in back}
    state = replace(
        state,
        orders=state.orders | back,
        plan=state.plan | plan,
        reports=state.reports | {key: report for key, report in retired.reports.items() if key in plan},
        last_retired=_last_on_machines(certain, rest.plan.values()),
        retired=rest,
        closed={name: ending for name, ending in state.closed.items() if name not in back},
    )
    return state, list(back)


def remember(closed: dict[str, Ending], more: Mapping[str, Ending]) -> dict[str, Ending]:
    return dict([*closed.items(), *more.items()][-limits.CLOSED_ORDERS_REMEMBERED :])


def _last_on_machines(known: dict[str, Operation], work: Iterable[Operation]) -> dict[str, Operation]:
    last = dict(known)
    for op in work:
        last[op.machine] = last_of(last.get(op.machine), op) or op
    return last


def _forget_oldest(state: State) -> State:
    operations = list(state.retired.plan.values())
    old = {op.order for op in operations[: -limits.RETIRED_OPERATIONS_KEPT]}
    return replace(state, retired=_without(state.retired, old)) if old else state


def _without(retired: Retired, names: Collection[str]) -> Retired:
    return Retired(
        {name: order for name, order in retired.orders.items() if name not in names},
        {key: op for key, op in retired.plan.items() if op.order not in names},
        {key: report for key, report in retired.reports.items() if key[0] not in names},
    )
