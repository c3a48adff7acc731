"""The end of a cycle: finished orders leave the plan, and the past is forgotten."""

from collections.abc import Mapping
from dataclasses import replace

from domain import limits
from domain.shop import Stop
from domain.state import Ending, Retired, State


def retire(state: State) -> State:
    held = set(state.backlog)
    # An order whose remaining work has only just been cancelled stays, so that one version shows what became of it.
    unfinished = {op.order for plan in (state.plan, state.published) for op in plan.values() if not state.done(op)}
    gone = {name: order for name, order in state.orders.items() if name not in held and name not in unfinished}
    left = {key: op for key, op in state.plan.items() if op.order in gone}
    plan = {key: op for key, op in state.plan.items() if op.order not in gone}
    last_retired = {name: last for name, last in state.last_retired.items() if name in state.shop.stage_of}
    for op in left.values():
        if op.end >= last_retired.get(op.machine, (0, ""))[0]:
            last_retired[op.machine] = (op.end, op.family)
    oldest = min((op.start for op in state.plan.values()), default=state.now)

    def recent(stops: tuple[Stop, ...]) -> tuple[Stop, ...]:
        return tuple(stop for stop in stops if stop.open or stop.end.time > min(oldest, state.now))

    return replace(
        state,
        shop=replace(state.shop, downtime=recent(state.shop.downtime)) if state.shop.downtime else state.shop,
        outages=recent(state.outages),
        orders={name: order for name, order in state.orders.items() if name not in gone},
        plan=plan,
        published={key: op for key, op in state.published.items() if op.order not in gone},
        expedited=tuple(key for key in state.expedited if key[0] not in gone),
        reports={key: report for key, report in state.reports.items() if key in plan},
        last_retired=last_retired,
        retired=Retired(gone, left, {key: r for key, r in state.reports.items() if key in left})
        if gone
        else state.retired,
        closed=remember(state.closed, {n: "finished" if order.wanted else "cancelled" for n, order in gone.items()}),
    )


def reopen(state: State, name: str) -> State:
    """Bring an order that was taken to be finished back into the plan."""
    retired = state.retired
    return replace(
        state,
        orders={**state.orders, name: retired.orders[name]},
        plan=state.plan | {key: op for key, op in retired.plan.items() if op.order == name},
        reports=state.reports | {key: report for key, report in retired.reports.items() if key[0] == name},
        retired=replace(retired, orders={other: order for other, order in retired.orders.items() if other != name}),
        closed={other: ending for other, ending in state.closed.items() if other != name},
    )


def remember(closed: dict[str, Ending], more: Mapping[str, Ending]) -> dict[str, Ending]:
    return dict([*closed.items(), *more.items()][-limits.CLOSED_ORDERS_REMEMBERED :]) if more else closed
