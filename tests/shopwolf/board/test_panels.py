"""What the page is given to show, with no browser."""

import asyncio
import threading

import pytest
from starlette.exceptions import HTTPException

from shopwolf.board import solving
from shopwolf.board.decision_log import DecisionLog
from shopwolf.board.load import load_table
from shopwolf.board.search import search
from shopwolf.board.shifts import shifts_ahead
from tests.support.shops import Run, event, order, product, shop


def view(board, name, **query):
    query = {"shop": name, "width": 1000, "height": 400} | query
    return board.http.get(f"{board.url}/page/view", params=query).json()


def test_thousands_of_reports_do_not_bury_a_decision():
    run, log = Run(shop(order("a", quantity=9))), DecisionLog()
    run.send("clock.ticked", at=1)
    run.refuse("order.cancelled", order="z")
    first, kept, rejected = run.messages
    for message in [first, *[kept, rejected] * 1000, first, kept]:
        log.add(message)
    assert [(entry.routine, entry.total) for entry in log.entries] == [
        ("schedule.kept", 1),
        (None, 1),
        ("event.rejected", 1000),
        ("schedule.kept", 1000),
        (None, 1),
    ]


def loads(plan):
    """Hours of work and open hours: in all, and then day by day."""
    return {
        row.name: [tuple(round(n, 3) for n in each) for each in (row.total, *row.days)] for row in load_table(plan).rows
    }


def two_shifts(*orders, **fields):
    shifts = {day: [["06:00", "14:00"], ["14:00", "22:00"]] for day in ("mon", "tue")}
    return shop(*orders, start="2026-03-02T06:00Z", clock="event", calendar={"shifts": shifts}, **fields)


def test_load_leaves_out_the_past_and_the_stops():
    run = Run(shop(order("a", quantity=5)))
    assert loads(run.send("machine.down", at=1, machine="M", until=3))["M"][0] == (4, 4)


def test_load_counts_a_machines_own_hours_and_a_crews_share():
    fields = {
        "stages": {"s": {"machines": ["M"], "needs": {"crew": 0.5}}},
        "resources": [{"id": "crew", "count": 2}],
        "calendars": {"early": {"shifts": {day: [["06:00", "14:00"]] for day in ("mon", "tue")}}},
        "machines": [{"id": "M", "calendar": "early"}],
    }
    found = loads(Run(two_shifts(order("a", quantity=10), **fields)).plan)
    assert found == {"M": [(10, 10), (8, 8), (2, 8)], "crew": [(5, 36), (4, 32), (1, 32)]}


def test_load_counts_a_shared_run_once_and_its_night_too():
    stages = {"s": {"machines": ["F"], "capacity": 2, "unattended": True}}
    plan = Run(two_shifts(order("a", quantity=20), order("b", quantity=20), stages=stages)).plan
    assert loads(plan) == {"F": [(20, 20), (18, 18), (2, 18)]}


def test_work_lists_are_offered_by_day_and_shift_from_now_on():
    run = Run(two_shifts(order("a", quantity=20)))
    run.send("clock.ticked", at="2026-03-02T15:00Z")
    assert [shift.name for shift in shifts_ahead(run.state)] == [
        "Mon 2 Mar",
        "Mon 2 Mar, 14:00 to 22:00",
        "Tue 3 Mar",
        "Tue 3 Mar, 06:00 to 14:00",
        "Tue 3 Mar, 14:00 to 22:00",
        "All that is still to do",
    ]


def test_search_finds_orders_by_id_product_and_label_and_else_machines():
    orders = order("a1", labels={"Customer": "Acme Drives"}), order("b2", "Pinion")
    plan = Run(shop(*orders, stages={"hob": ["H1", "H2"]}, products=[product(n, hob=1) for n in ("P", "Pinion")])).plan
    found = [search(plan, text).orders for text in ("A1", "pini", "drives acme", "acme pinion", "")]
    assert found == [{"a1"}, {"b2"}, {"a1"}, set(), None]
    assert (search(plan, "h2").machines, search(plan, "", "hob").machines) == (["H2"], ["H1", "H2"])


def test_answers_that_keep_the_plan_show_all_the_same(board):
    name = board.set_up(shop(order("a", quantity=100, due=200), policy={"preset": "paper", "threshold": 50}))
    assert "late" not in view(board, name)["parts"]["attention"]
    board.client.ask(event("order.inserted", name, at=1, orders=[order("waiting")]))
    board.client.ask(event("order.expedited", name, at=2, order="a", due=90))
    parts = view(board, name, tab="orders")["parts"]
    assert parts["clock"] == "Version 1 · now 2 h"
    assert "waiting" in parts["orders"] and "10 h late" in parts["attention"] and "▲ 1" in parts["figures"]
    assert parts["feed"].count("Plan kept") == 2


def test_a_preview_that_is_no_longer_to_be_had_gives_the_plan_in_force(board):
    name = board.set_up(shop(order("a")))
    assert view(board, name, version=7, alternative=1)["previewed"] is False
    assert view(board, name, preview="forgotten")["previewed"] is False


@pytest.mark.parametrize("dated", [{}, {"start": "2026-03-02T08:00Z", "clock": "event"}])
def test_every_tab_can_be_drawn_for_a_shop_with_no_work(board, dated):
    name = board.set_up(shop(**dated))
    for tab, text in {"load": "No work is left", "orders": "No open order", "work": "No work in this period"}.items():
        assert text in view(board, name, tab=tab)["parts"][tab]
    assert view(board, name)["scale"]["lanes"][0]["machine"] == "M"


def test_few_questions_solve_at_once_and_a_crowd_is_turned_away():
    solver, release, running = solving.Solver(threading.Event()), threading.Event(), []
    solver.load()

    def question(progress):
        running.append(progress)
        release.wait(60)

    async def crowd():
        asked = [asyncio.create_task(solver.run(question)) for _ in range(solving.MOST_ASKED)]
        while len(running) < solving.AT_ONCE:
            await asyncio.sleep(0.01)
        with pytest.raises(HTTPException, match="429"):
            await solver.run(question)
        assert len(running) == solving.AT_ONCE
        release.set()
        await asyncio.gather(*asked)

    asyncio.run(crowd())
    assert len(running) == solving.MOST_ASKED
