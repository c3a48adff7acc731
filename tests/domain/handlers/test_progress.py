"""Reports from the floor."""

from itertools import pairwise, permutations

import pytest

from tests.support.shops import Run, order, product, shop

THREE_STAGES = {"s": ["M"], "t": ["N"], "u": ["O"]}


def line():
    """a runs over 0–2, 2–4 and 4–6, and b follows two hours behind."""
    return Run(shop(order("a", quantity=2), order("b", quantity=2, release=1), stages=THREE_STAGES))


def report(run, kind, at, stage="s", name="a", **more):
    return run.send(f"operation.{kind}", at=at, order=name, batch=1, stage=stage, **more)


def test_a_report_within_the_tolerance_publishes_nothing():
    run = line()
    assert [report(run, "started", 0.04)["mode"], report(run, "completed", 1.96)["mode"]] == ["hold", "hold"]
    assert run.plan["version"] == 1


def test_a_late_end_delays_what_was_taken_to_have_started():
    run = line()
    assert report(run, "completed", 3)["mode"] == "right_shift"
    assert (run.span("a", "s"), run.span("a", "t"), run.span("b", "s")) == ((0, 3), (3, 5), (3, 5))


def test_a_late_start_keeps_the_sequence():
    run = line()
    report(run, "started", 5)
    assert (run.span("a", "s"), run.span("b", "s"), run.span("b", "u")) == ((5, 7), (7, 9), (11, 13))


def test_an_early_end_moves_nothing_unless_that_saves_lateness():
    for due, start in ((9, 4), (3, 1)):
        run = Run(shop(order("a", quantity=4, due=4, weight=9), order("b", due=due, release=1)))
        report(run, "completed", 1)
        assert (run.span("a"), run.op("b")["start"]) == ((0, 1), start)


def test_a_start_out_of_turn_puts_the_operation_that_was_due_behind_it():
    run = Run(shop(order("a", quantity=4), order("b", release=0.5)))
    report(run, "started", 1, name="b")
    assert (run.span("b"), run.span("a")) == ((1, 2), (2, 6))


def test_a_start_on_another_machine_takes_that_machines_time():
    run = Run(shop(order("a"), stages={"s": ["A", "B"], "t": ["N"]}, products=[product("P", A=1, B=3, N=1)]))
    report(run, "started", 0, machine="B")
    assert (run.op("a", "s")["machine"], run.span("a", "s"), run.span("a", "t")) == ("B", (0, 3), (3, 4))
    assert "belongs to stage 't'" in run.refuse("operation.completed", order="a", batch=1, stage="s", machine="N")


def test_a_repeated_completion_changes_nothing():
    run = line()
    report(run, "completed", 3)
    assert [report(run, "completed", at)["mode"] for at in (3, 3.5)] == ["hold", "hold"]


@pytest.mark.parametrize("order_of_arrival", list(permutations(range(3))))
def test_reports_in_any_order_give_one_history(order_of_arrival):
    run, reports = line(), [("started", 0.5, "s"), ("completed", 3, "s"), ("started", 3.5, "t")]
    for index in order_of_arrival:
        report(run, *reports[index])
    assert [run.span("a", stage) for stage in "stu"] == [(0.5, 3), (3.5, 5.5), (5.5, 7.5)]


@pytest.mark.parametrize("at", [1.5, 3, 6, 7])
def test_the_end_of_a_late_stage_implies_the_earlier_ones(at):
    run = line()
    report(run, "completed", at, "u")
    run.send("order.inserted", orders=[order("n", due=0)])
    done = [run.op("a", stage) for stage in "stu"]
    assert [op["status"] for op in done] == ["done"] * 3 and done[-1]["end"] == at
    assert all(before["start"] < before["end"] <= after["start"] for before, after in pairwise(done))


def test_a_report_brings_back_an_order_that_was_taken_to_be_finished():
    run = line()
    run.send("clock.ticked", at=9)
    assert run.plan["operations"] == []
    assert report(run, "completed", 6, "u")["mode"] == "hold"
    report(run, "completed", 9, "t", "b")
    assert (run.span("b", "u"), run.plan["cycle_end"]) == ((9, 11), 11)


def test_an_order_in_the_backlog_is_planned_when_the_floor_starts_it():
    run = Run(shop(order("a", quantity=9), stages={"s": ["A", "B"]}))
    run.send("order.inserted", orders=[order("n")])
    assert (report(run, "started", 1, name="n")["backlog"], run.span("n")) == ([], (1, 2))


def test_a_report_must_name_an_operation():
    run = line()
    assert "no batch 2" in run.refuse("operation.started", order="a", batch=2, stage="s")
    assert "it visits s, t and u" in run.refuse("operation.started", order="a", batch=1, stage="x")


def test_an_overrun_brings_back_the_orders_behind_it_even_cycles_later():
    run = Run(
        shop(
            order("a", quantity=2),
            order("b", quantity=2, release=1),
            stages={"s": ["M"], "t": ["N"]},
            products=[product("P", s=1), product("Q", t=1)],
        )
    )
    report(run, "started", 0)
    run.send("order.inserted", at=4.5, orders=[order("elsewhere", "Q")])
    run.send("clock.ticked", at=6)
    assert run.plan["operations"] == []
    report(run, "completed", 7)
    assert [(op["order"], op["start"], op["end"]) for op in run.plan["operations"]] == [("a", 0, 7), ("b", 7, 9)]


def test_work_that_is_moved_off_a_broken_machine_keeps_its_progress():
    run = Run(shop(order("a", quantity=4), stages={"s": ["A", "B"]}, products=[product("P", A=1, B=2)]))
    report(run, "started", 0)
    run.send("machine.down", at=1, machine="A")
    report(run, "started", 1.5, machine="B")
    assert (run.op("a")["machine"], run.span("a")) == ("B", (0, 7.5))


def test_a_start_on_a_machine_that_is_down_shows_that_it_is_up():
    run = Run(shop(order("a", quantity=2)))
    run.send("machine.down", machine="M")
    assert "M is taken to be up" in report(run, "started", 1)["reason"]
    assert run.span("a") == (1, 3)
