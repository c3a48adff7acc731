"""The engine on a wall clock, with the time handed to it."""

from domain.engine import decide, resume
from domain.handlers.clock import wake_instant
from domain.model.answers import Kept, Published, Rejected
from domain.offline import steps
from domain.replan.run import run_request
from domain.time.units import HOUR, MINUTE, SECOND
from events.address import address_of
from events.reader import read_event
from shopwolf.story import configuring, encoded
from tests.support.shops import event, order, shop

START = 1_772_438_400_000  # 2026-03-02T08:00Z


def read(*events):
    return [read_event(raw, address_of(raw)) for raw in map(encoded, events)]


def planned(*orders, **fields):
    definition = shop(*orders, start="2026-03-02T08:00:00Z", **fields)
    return [*steps(None, read(configuring(definition, "setup")), START - HOUR)][-1].state


def test_the_cycle_ends_by_itself_when_the_shift_that_it_ends_in_gets_there():
    state = planned(
        order("a", quantity=10), calendar={"shifts": {"mon": [["08:00", "16:00"]], "tue": [["08:00", "16:00"]]}}
    )
    assert wake_instant(state) == START + 26 * HOUR
    assert decide(state, [], START + 25 * HOUR).answers == []
    (answer,) = decide(state, [], START + 26 * HOUR).answers
    assert (answer.mode, answer.decision.causes, answer.state.plan) == ("complete", (), {})


def test_events_that_pile_up_are_decided_together_and_answered_in_order():
    events = read(
        *(event("order.inserted", orders=[order(name, due=3)]) for name in "bc"),
        event("order.cancelled", order="nobody"),
        *(event("order.inserted", orders=[order(name, due=3)]) for name in "de"),
        event("order.cancelled", order="nobody"),
    )
    taken = [*steps(planned(order("a")), events, START + SECOND)]
    answers = [answer for step in taken for answer in step.answers]
    assert [type(answer) for answer in answers] == [Kept, Rejected, Published, Rejected]
    causes = [(a.event.id,) if isinstance(a, Rejected) else a.decision.causes for a in answers]
    assert [cause for group in causes for cause in group] == [each.id for each in events]
    assert sum(step.state.request is not None for step in taken) == 1
    assert {key[0] for key in taken[-1].state.plan} == set("abcde")


def test_work_that_begins_during_a_slow_solve_is_not_moved():
    state = planned(order("a", due=1), order("b", release=1), order("c", release=2))
    asked = decide(state, read(event("order.inserted", orders=[order("rush", due=2.01)])), START + HOUR // 2).state
    outcome = run_request(asked)
    (prompt,) = resume(asked, [outcome], START + HOUR // 2 + SECOND).answers
    (slow,) = resume(asked, [outcome], START + HOUR + 60 * SECOND).answers
    assert prompt.state.plan["rush", 1, "s"].start == HOUR
    assert slow.alarm is None
    assert (slow.state.plan["b", 1, "s"].start, slow.state.plan["rush", 1, "s"].start) == (HOUR, 2 * HOUR)


def test_an_event_far_ahead_of_the_clock_is_refused_and_one_just_ahead_is_decided_now():
    state = planned(order("a", quantity=9))
    (refused,) = decide(state, read(event("clock.ticked", at=2)), START + HOUR).answers
    assert "in the future" in refused.faults[0].message
    assert decide(state, read(event("clock.ticked", at=1.01)), START + HOUR).state.now == HOUR


def test_a_repair_that_fell_due_while_the_service_was_away_is_extended_from_then():
    state = planned(order("a", release=1), policy={"repair_hours": 2, "cycle_hours": 100})
    state = [*steps(state, read(event("machine.down", machine="M")), START)][-1].state
    assert wake_instant(state) == START + 2 * HOUR
    assert decide(state, [], START + 7 * HOUR).state.plan["a", 1, "s"].start == 8 * HOUR


def test_an_event_that_waited_while_the_cycle_ran_out_is_decided_before_it_ends():
    state = planned(order("a", quantity=2), order("b", quantity=2, release=1))
    state = [*steps(state, read(event("machine.down", at=1, machine="M", until=6)), START + 5 * HOUR)][-1].state
    assert [op.end / HOUR for op in state.plan.values()] == [7, 9]


def test_a_timer_that_is_always_due_does_not_starve_events():
    state = planned(order("a", release=1), policy={"repair_hours": 0.001, "cycle_hours": 100})
    state = [*steps(state, read(event("machine.down", machine="M")), START)][-1].state
    assert decide(state, read(event("machine.up", machine="M")), START + HOUR).taken == 1


def test_a_stale_repair_does_not_end_a_later_breakdown():
    events = read(event("machine.down", at=2, machine="M"), event("machine.up", at=1, machine="M"))
    state = [*steps(planned(order("a", quantity=9)), events, START + 3 * HOUR)][-1].state
    assert [stop.open for stop in state.outages] == [True]


def reported(state, kind, instant):
    sent = event(f"operation.{kind}", order="a", batch=1, step="s")
    return [*steps(state, read(sent), instant)][-1].state


def test_work_that_is_not_reported_complete_is_kept_open_by_a_timer():
    state = reported(planned(order("a"), policy={"completions": "reported", "cycle_hours": 99}), "started", START)
    assert wake_instant(state) == START + HOUR + 3 * MINUTE + 1
    [step] = steps(state, [], wake_instant(state))
    assert "overdue" in step.answers[0].decision.clauses[0]
    assert wake_instant(step.state) > wake_instant(state) + 5 * MINUTE


def test_paused_work_is_not_taken_to_be_running_again_in_the_next_instant():
    state = reported(reported(planned(order("a", quantity=9)), "started", START), "paused", START + HOUR)
    assert state.plan["a", 1, "s"].start == HOUR + 15 * MINUTE
