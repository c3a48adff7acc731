"""What the page is given to show, with no browser."""

import asyncio
import threading

import pytest
from starlette.exceptions import HTTPException

from shopwolf.board import solving
from shopwolf.board.journal import Journal
from shopwolf.board.panels.load import hours_of_work
from tests.support.shops import Run, event, order, shop


def view(board, name, **query):
    query = {"shop": name, "width": 1000, "height": 400} | query
    return board.http.get(f"{board.url}/page/view", params=query).json()


def test_thousands_of_reports_do_not_bury_a_decision():
    run, journal = Run(shop(order("a", quantity=9))), Journal()
    run.send("clock.ticked", at=1)
    run.refuse("order.cancelled", order="z")
    first, kept, rejected = run.messages
    for message in [first, *[kept, rejected] * 1000, first, kept]:
        journal.add(message)
    assert [(entry.routine, entry.total) for entry in journal.entries] == [
        ("schedule.kept", 1),
        (None, 1),
        ("event.rejected", 1000),
        ("schedule.kept", 1000),
        (None, 1),
    ]


def test_load_leaves_out_the_past_and_the_stops():
    run = Run(shop(order("a", quantity=5)))
    assert hours_of_work(run.send("machine.down", at=1, machine="M", until=3)) == {"M": 4}


def test_answers_that_keep_the_plan_show_all_the_same(board):
    name = board.set_up(shop(order("a", quantity=100, due=200), policy={"preset": "paper", "threshold": 50}))
    assert "late" not in view(board, name)["parts"]["deliveries"]
    board.client.ask(event("order.inserted", name, at=1, orders=[order("held")]))
    board.client.ask(event("order.expedited", name, at=2, order="a", due=90))
    parts = view(board, name)["parts"]
    assert parts["clock"] == "Version 1 · now 2 h"
    assert "held" in parts["backlog"] and "10 h late" in parts["deliveries"] and "▲ 1" in parts["figures"]
    assert parts["feed"].count("plan kept") == 2


def test_a_preview_of_an_older_version_gives_the_plan_in_force(board):
    name = board.set_up(shop(order("a")))
    assert view(board, name, version=7, preview=1)["previewed"] is None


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
