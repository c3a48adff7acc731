"""The adaptive strategy: from what has happened, and S, to a rescheduling mode."""

from dataclasses import replace

from domain.model.answers import Transition
from domain.model.objectives import deliveries
from domain.model.plan import Mode, differences
from domain.model.requests import Decision, RequestKind, SolveRequest
from domain.model.state import State
from domain.policy import disturbance
from domain.policy.cycle import end_cycle
from domain.policy.effects import Effect
from domain.policy.lean import harm_of_holding
from domain.policy.publish import keep, publish
from domain.policy.remarks import moves
from domain.policy.rescue import needs_rescue, room_for_late_orders
from domain.repair.backlog import with_backlog
from domain.repair.left_shift import left_shift, same_sequences
from domain.repair.scope import free_scope
from domain.time.units import SECOND
from domain.wording import listing, orders_named, span

EXPECTED_SOLVE_SECONDS = 1.5
QUEUE_SECONDS = 0.5


def conclude(state: State, decision: Decision, effect: Effect, before: State | None = None) -> Transition:
    """Answer at once, or ask for a solve. `effect` is the sum of what the events have done to the state `before`."""
    if Effect.CYCLE_ENDED in effect:
        return _new_cycle(state, decision)
    if state.backlog and effect and all(map(state.done, state.plan.values())):
        return _new_cycle(state, decision.because("the shop is idle"))
    if Effect.DISTURBED in effect:
        decision = replace(decision, degree=disturbance.degree(state))
    repair = _repair_mode(state, effect)
    if Effect.RESHAPED in effect:
        return _ask(state, "complete", decision, repair)

    over = (decision.degree or 0) > state.shop.policy.threshold
    guarding = not over and (repair or Effect.DISTURBED in effect)
    harm = _harm_of_waiting(state) or harm_of_holding(state) if guarding else None
    if (over or harm) and (state.backlog or not repair) and free_scope(state, _earliest(state), state.waiting()):
        return _ask(state, "partial", decision.because(_verdict(state, decision, harm)), repair)
    if repair:
        if Effect.ADOPTED not in effect and (need := needs_rescue(state, effect, bool(over or harm))):
            return _ask(state, "rescue", decision.because(need), repair)
        return publish(
            state, decision.because("" if Effect.ADOPTED in effect else moves(state)), repair, feasible=before
        )
    verdict = _verdict(state, decision, None)
    if over and Effect.CANCELLED in effect:
        state = replace(state, plan=left_shift(state), load=0.0)
        if late := room_for_late_orders(state):
            return _ask(state, "rescue", decision.because(verdict, late), "left_shift")
        return publish(state, decision.because(f"{verdict}, so the remaining work moves up"), "left_shift")
    if effect & (Effect.REMOVED | Effect.FREED) and (late := room_for_late_orders(state)):
        return _ask(state, "rescue", decision.because(verdict, late), "remove" if Effect.REMOVED in effect else None)
    if Effect.REMOVED in effect:
        return publish(state, decision.because(f"{verdict}, so nothing else moves"), "remove")
    return keep(state, decision.because(verdict and f"{verdict}, {'but' if over else 'so'} {_holding(state)}"))


def _new_cycle(state: State, decision: Decision) -> Transition:
    return _ask(end_cycle(state), "cycle", decision, None)


def _ask(state: State, kind: RequestKind, decision: Decision, repair: Mode | None) -> Transition:
    earliest = _earliest(state)
    if not free_scope(state, earliest):
        decision = decision.because("there is no work that could be replanned" if state.plan else "there is no work")
        if kind == "rescue":
            return publish(state, decision, repair) if repair else keep(state, decision)
        return publish(replace(state, load=0.0, expedited=()), decision, "complete")
    return Transition(replace(state, request=SolveRequest(kind, decision, earliest, repair)), [])


def _earliest(state: State) -> int:
    """On a wall clock, work that is due to start before the solve ends cannot be replanned by it."""
    if state.shop.clock == "event" or not state.now:  # at 0 the shop has not started yet
        return state.now
    return state.now + round(((state.shop.solver.time_limit or EXPECTED_SOLVE_SECONDS) + QUEUE_SECONDS) * SECOND)


def _repair_mode(state: State, effect: Effect) -> Mode | None:
    if Effect.ADOPTED in effect:
        return "complete"
    if Effect.REPAIRED not in effect:
        return None
    pairs = differences(state.published, state.plan)
    if not all(old and op.machine == old.machine and op.start <= old.start and op.end <= old.end for old, op in pairs):
        return "right_shift"
    earlier = Effect.FREED in effect or any(old and op.end < old.end for old, op in pairs)
    return "left_shift" if earlier and same_sequences(state.plan, state.published) else "right_shift"


def _harm_of_waiting(state: State) -> str | None:
    """The guard of the `guarded` preset: the dates that holding would miss."""
    if state.shop.policy.preset != "guarded" or not (state.backlog or state.expedited):
        return None
    waiting = set(state.waiting())
    orders = [state.orders[name] for name in dict.fromkeys([*state.backlog, *(key[0] for key in state.expedited)])]
    if not any(batch.due for order in orders for batch in order.batches):
        return None
    late = [
        (delivery.order.id, batch.number)
        for delivery in deliveries(state.shop, orders, with_backlog(state))
        for batch in delivery.batches
        if max(delivery.late, bool(delivery.late_elapsed)) > state.shop.policy.late_tolerance
        and (delivery.order.id, batch.number) in waiting
    ]
    movable = late and free_scope(state, state.now, late)
    return f"waiting for the cycle to end would make {orders_named(k[0] for k in movable)} late" if movable else None


def _verdict(state: State, decision: Decision, harm: str | None) -> str:
    if decision.degree is None:
        return harm or ""
    threshold = state.shop.policy.threshold
    side = "over" if decision.degree > threshold else "within"
    verdict = f"S = {decision.degree:.1%} is {side} the threshold of {threshold:.0%}"
    return f"{verdict}, but {harm}" if harm else verdict


def _holding(state: State) -> str:
    if state.backlog and state.cycle_end is not None:
        verb = "waits" if len(state.backlog) == 1 else "wait"
        return f"{orders_named(state.backlog)} {verb} for the cycle to end at {state.say(state.cycle_end)}"
    due = deliveries(
        state.shop, [state.orders[name] for name in dict.fromkeys(key[0] for key in state.expedited)], state.plan
    )
    if late := [f"order {delivery.order.id} {span(delivery.late)} late" for delivery in due if delivery.late]:
        return f"the plan stands, with {listing(late)}"
    return "the plan stands, and meets the date" if due else "the plan stands"
