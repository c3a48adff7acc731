"""`prefer: lean`, on shops whose best plans can be worked out by hand. `Run` audits every answer."""

import contextlib
import itertools
import random
from collections import Counter

import pytest

import shopwolf
from domain.replan.run import ISLAND_STRIDE
from events import views
from events.explanations import explanations
from shopwolf import questions
from tests.support.audit.explanations import check_explanations
from tests.support.random_plants import PLANT_EVENTS, PlantStory, random_plant
from tests.support.shops import Run, order, product, shop

LINE = {"s": ["M"], "t": ["N"]}
COLOURS = {"s": {"machines": ["M"], "changeover_hours": {"red": {"blue": 2}, "blue": {"red": 2}}}}
PAINTS = [product("R", "red", s=1), product("B", "blue", s=1)]


def lean(*orders, policy=None, **fields):
    return Run(shop(*orders, policy={"prefer": "lean", "buffer_hours": 2} | (policy or {}), **fields))


def completions(run):
    return {row["order"]: row["completion"] for row in run.plan["deliveries"]}


@pytest.mark.parametrize(("buffer", "end"), [(0, 50), (5, 45), (None, 42), (49, 6)])
def test_an_order_ends_a_buffer_before_its_date_or_as_soon_as_it_can(buffer, end):
    run = lean(order("a", quantity=3, due=50), stages=LINE, policy={"buffer_hours": buffer})
    assert (run.span("a", "s"), run.span("a", "t")) == ((end - 6, end - 3), (end - 3, end))


def test_work_is_not_released_to_queue_before_a_bottleneck():
    # N has 12 h of work that is all due at once. Each batch takes 1 h on M and 4 h on N, and need never wait.
    orders = [order(name, due=12) for name in "abc"]
    run = lean(*orders, stages=LINE, products=[product("P", s=1, t=4)])
    assert (run.plan["objectives"]["flow_hours"], run.plan["objectives"]["tardiness"]) == (5, 1)


def test_an_orders_batches_are_made_together():
    products = [product("P", s=1) | {"batch_size": 2}]
    run = lean(order("a", quantity=6, due=40), order("b", quantity=6, due=40), products=products)
    assert sorted(completions(run).values()) == [32, 38]


def test_a_family_is_made_a_little_early_to_save_changeovers_but_not_weeks_early():
    def changeovers(last_due):
        orders = order("r", "R", due=20), order("b", "B", release=20, due=24), order("again", "R", due=last_due)
        return lean(*orders, stages=COLOURS, products=PAINTS).plan["objectives"]["changeover_hours"]

    assert (changeovers(28), changeovers(400)) == (2, 4)


def test_no_date_is_missed_to_save_a_changeover():
    orders = order("r", "R", due=1), order("b", "B", due=4), order("again", "R", due=7)
    figures = lean(*orders, stages=COLOURS, products=PAINTS).plan["objectives"]
    assert (figures["late_orders"], figures["changeover_hours"]) == (0, 4)


def test_an_order_with_no_date_is_made_at_once_unless_a_dated_one_waits_for_it():
    run = lean(order("stock"), order("part"), order("whole", due=30, after=["part"]))
    assert completions(run) == {"stock": 1, "part": 27, "whole": 28}


def test_a_date_years_ahead_is_planned_in_the_machines_own_shifts():
    week = {day: [["08:00", "16:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
    run = lean(
        order("a", due="2031-06-13T16:00"),  # a Friday
        start="2026-03-02T08:00",
        calendar={"timezone": "UTC", "shifts": week},
        calendars={"tuesdays": {"shifts": {"tue": [["08:00", "12:00"]]}}},
        machines=[{"id": "M", "calendar": "tuesdays"}],
    )
    assert run.op("a")["end_at"].startswith("2031-06-10T12:00")


def far_and_near(**policy):
    return lean(order("near", quantity=2, due=6), order("far", quantity=2, due=100), stages=LINE, policy=policy)


@pytest.mark.parametrize(
    "events",
    [
        [("machine.down", {"machine": "M", "until": 30})],  # late, so the solver is asked
        [("machine.down", {"machine": "M", "until": 1.5}), ("machine.up", {"machine": "M", "at": 0.5})],
        [("order.cancelled", {"order": "near"})],
        [("order.inserted", {"orders": [order("rush", due=2)]})],
        [("order.expedited", {"order": "near", "due": 3})],
        [("cycle.ended", {"at": 3})],
    ],
    ids=lambda events: events[-1][0],
)
def test_later_decisions_leave_distant_work_where_it_is(events):
    run = far_and_near(threshold=0)
    for kind, data in events:
        run.send(kind, **data)
        assert (run.span("far", "s"), run.span("far", "t")) == ((94, 96), (96, 98))


def test_a_machine_that_is_back_early_wins_back_the_buffer_and_no_more():
    run = lean(order("a", quantity=2, due=12))
    run.send("machine.down", at=1, machine="M", until=9.5)
    assert run.span("a") == (9.5, 11.5)
    run.send("machine.up", at=2, machine="M")
    assert run.span("a") == (8, 10)


def test_a_new_order_is_released_for_its_date_too():
    run = far_and_near()
    assert run.send("order.inserted", orders=[order("new", due=50)])["mode"] == "partial"
    assert run.span("new", "s") == (46, 47)


@pytest.mark.parametrize("rules", [{}, {"min_wait_hours": 0.001}], ids=["flow shop", "general shop"])
def test_an_order_that_comes_with_a_rush_order_is_not_rushed_too(rules):
    stages = {"s": {"machines": ["M"], **rules}, "t": ["N"]}
    run = lean(order("near", quantity=2, due=7), order("far", quantity=2, due=100), stages=stages)
    answer = run.send("order.inserted", orders=[order("rush", quantity=2, due=4.1), order("calm", due=50)])
    assert (answer["mode"], answer["objectives"]["late_orders"]) == ("complete", 0)
    assert (completions(run)["calm"], completions(run)["far"]) == (48, 98)


def test_islands_give_the_leanest_of_their_plans():
    products = [product("P", s=1, t=2, u=1), product("Q", s=3, t=1, u=2)]
    orders = [order(f"o{n}", "PQ"[n % 2], 1 + n % 3, due=200 + n) for n in range(16)]
    definition = shop(*orders, stages=LINE | {"u": ["O"]}, products=products)

    def figures(**solver):
        return shopwolf.solve(definition, prefer="lean", evaluations=60, **solver)["objectives"]

    alone = [figures(seed=island * ISLAND_STRIDE) for island in range(4)]
    assert len({each["flow_hours"] for each in alone}) > 1
    assert figures(islands=4) == min(alone, key=lambda each: (each["tardiness"], each["flow_hours"]))


def test_a_shop_that_turns_lean_puts_its_work_off():
    definition = shop(order("a", due=60))
    run = Run(definition)
    run.send("shop.configured", **definition | {"policy": {"prefer": "lean"}})
    assert run.span("a") == (51, 52)


@pytest.mark.parametrize(("new", "end"), [({"due": 101}, 99), ({}, 5)])
def test_an_order_is_not_held_if_that_would_use_its_buffer_or_it_has_no_date(new, end):
    run = far_and_near(threshold=9)
    assert run.send("order.inserted", orders=[order("new", **new)])["backlog"] == []
    assert completions(run)["new"] == end


def test_a_held_order_is_expected_and_quoted_when_it_is_then_made():
    run, new = far_and_near(threshold=9), order("new", due=200)
    quoted = questions.quote(run.state, {"orders": [new]})
    assert (quoted["on_date"]["held"], quoted["on_date"]["completion"]) == (True, 198)
    assert quoted["nothing_moved"]["completion"] == 5
    assert [row["expected"] for row in run.send("order.inserted", orders=[new])["held"]] == [198]
    run.send("clock.ticked", at=99)
    assert [row["completion"] for row in views.present(run.state)["deliveries"]] == [198]


def test_an_explanation_tells_time_before_an_order_is_needed_from_time_that_it_loses():
    run = lean(order("a", quantity=2, due=12), order("b", quantity=3, due=5))
    run.send("machine.down", at=4, machine="M", until=9.5)
    (found,) = explanations(run.state, "a")
    assert [(part["kind"], part["hours"]) for part in found["parts"]] == [
        ("lean", 8),
        ("downtime", 1.5),
        ("processing", 2),
    ]
    assert "8 h before the lean plan needed it" in found["summary"]


def plannable_plants(first_seed):
    for rng in map(random.Random, itertools.count(first_seed)):
        definition = random_plant(rng)
        with contextlib.suppress(shopwolf.InputError):
            shopwolf.solve(definition, evaluations=1)
            yield rng, definition


def planned(definition, prefer, evaluations):
    policy = definition["policy"] | {"prefer": prefer, "preset": "guarded"}
    return Run(definition | {"policy": policy, "solver": {"evaluations": evaluations}}).plan["objectives"]


def test_random_plants_are_no_later_than_by_due_dates_and_spend_less_time_on_the_floor():
    hours = Counter()
    for _, definition in itertools.islice(plannable_plants(0), 30):
        # Half of a lean shop's budget goes to the dates.
        usual, found = planned(definition, "due_dates", 200), planned(definition, "lean", 400)
        assert found["tardiness"] <= usual["tardiness"] + 1e-6
        hours.update(usual=usual["flow_hours"], lean=found["flow_hours"])
    assert hours["lean"] < 0.9 * hours["usual"]


def test_lean_plants_pass_the_audit_through_any_events():
    modes = Counter()
    for rng, definition in itertools.islice(plannable_plants(100), 20):
        definition["policy"]["prefer"] = "lean"
        run, story = (
            Run(definition),
            PlantStory(rng, definition, [kind for kind in PLANT_EVENTS if kind != "configure"]),
        )
        modes.update(run.play(story.next(run.plan)).get("mode") for _ in range(12))
        check_explanations(run.audit.latest, explanations(run.state))
    assert modes.keys() >= {"partial", "complete", "left_shift", "right_shift"}
