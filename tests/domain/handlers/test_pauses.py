"""Progress, pauses, and what is and is not inferred from a report."""

import pytest

from tests.support.shops import Run, order, product, shop

TWO_STAGES = {"s": ["M"], "t": ["N"]}
REPORTED = {"completions": "reported"}


def report(run, kind, at, name="a", stage="s", **more):
    return run.send(f"operation.{kind}", at=at, order=name, batch=1, stage=stage, **more)


def segments(run, name="a", stage="s"):
    return [(each["machine"], each["start"], each["end"]) for each in run.op(name, stage)["segments"]]


def begun(*others, **fields):
    """Ten hours of order a have been reported begun at 0, and any other orders wait behind it."""
    run = Run(shop(order("a", quantity=10), *others, **fields))
    report(run, "started", 0)
    return run


def test_the_rest_takes_its_standard_time_from_the_report():
    run = begun()
    report(run, "progressed", 8, done=4)
    assert (run.span("a"), run.op("a")["done"]) == ((0, 14), 4)
    assert report(run, "progressed", 8, done=4)["mode"] == "hold"
    assert report(run, "progressed", 5, done=2)["mode"] == "hold", "an older count is no news"
    report(run, "progressed", 9, remaining_hours=1.5)
    assert run.span("a") == (0, 10.5)


def test_paused_work_goes_on_elsewhere_with_what_it_has_left():
    run = begun(stages={"s": ["A", "B"]}, products=[product("P", A=1, B=2)])
    report(run, "paused", 3, done=4)
    assert (run.op("a")["paused"], run.op("a")["status"], run.span("a")) == (True, "planned", (0, 9))
    report(run, "started", 5, machine="B")
    assert segments(run) == [("A", 0, 3), ("B", 5, 17)] and "paused" not in run.op("a")


def test_a_pause_with_no_count_leaves_the_time_that_was_not_worked():
    run = begun()
    run.send("machine.down", at=2, machine="M", until=20)
    assert "taken to be up" not in report(run, "paused", 5)["reason"]
    assert segments(run) == [("M", 0, 5), ("M", 20, 28)]


def test_a_machine_stays_set_up_for_the_work_that_was_paused_on_it():
    stages = {"s": {"machines": ["M"], "changeover_hours": {"Q": {"P": 2}}}}
    run = Run(shop(order("a", quantity=10), stages=stages, machines=[{"id": "M", "set_up_for": "Q"}]))
    report(run, "started", 2)
    report(run, "paused", 5)
    assert (segments(run), run.op("a")["changeover"]) == ([("M", 2, 5), ("M", 5, 12)], 0)


def test_a_job_that_is_set_aside_for_another_is_taken_to_be_paused():
    run = begun(order("b", release=0.5))
    assert "order a batch 1 at s cannot be finished yet" in report(run, "started", 1, "b")["reason"]
    assert segments(run) == [("M", 0, 1), ("M", 2, 11)]


@pytest.mark.parametrize(("at", "end"), [(0.5, 11.5), (1.5, 10.5)])
def test_a_later_report_of_an_inferred_pause_is_believed(at, end):
    run = begun(order("b", release=0.5))
    report(run, "started", 1, "b")
    report(run, "paused", at)
    assert segments(run) == [("M", 0, at), ("M", 2, end)]


def test_a_job_that_is_nearly_through_is_taken_to_be_done_but_can_be_taken_up_again():
    run = begun(order("b", release=0.5))
    assert "taken to be done by then" in report(run, "started", 9, "b")["reason"]
    assert run.span("a") == (0, 9)
    report(run, "completed", 9.5, "b")
    report(run, "started", 9.5)
    assert segments(run) == [("M", 0, 9), ("M", 9.5, 10.5)]


def test_a_bench_may_report_two_orders_at_once():
    run = begun(order("b", quantity=9, release=0.5), policy=REPORTED)
    report(run, "started", 1, "b")
    report(run, "completed", 6)
    assert (run.span("a"), run.span("b"), "segments" in run.op("a")) == ((0, 6), (1, 10), False)


def test_a_start_at_the_next_step_overlaps_this_one_and_cannot_overtake_it():
    run = begun(stages=TWO_STAGES, products=[product("P", s=1, t=0.5)])
    assert "taken to go on meanwhile" in report(run, "started", 1, stage="t")["reason"]
    assert (run.span("a", "s"), run.span("a", "t")) == ((0, 10), (1, 10.5))
    run.send("machine.down", at=2, machine="M", until=4)
    assert run.span("a", "t") == (1, 12.5)
    report(run, "completed", 8)
    assert run.span("a", "t") == (1, 8.5)


def test_a_step_that_runs_ahead_of_a_paused_one_is_not_finished_by_the_clock():
    run = begun(stages=TWO_STAGES, products=[product("P", s=1, t=0.5)])
    report(run, "paused", 2, done=2)
    report(run, "started", 2, stage="t")
    assert "an earlier step is not finished" in run.send("clock.ticked", at=8)["reason"]
    assert run.op("a", "t")["paused"] and run.span("a", "t")[1] == run.span("a", "s")[1] + 4


def test_the_wait_after_a_step_holds_when_the_floor_has_gone_out_of_turn():
    stages = {"s": ["M"], "t": {"machines": ["N"], "min_wait_hours": 30}, "u": ["O"]}
    run = Run(shop(order("a", quantity=10, due=1), stages=stages, policy=REPORTED))
    report(run, "started", 0)
    report(run, "started", 1, stage="t")
    report(run, "completed", 5, stage="t")
    assert (run.op("a", "s")["status"], run.span("a", "u")) == ("running", (35, 45))


def test_under_reported_completions_work_stays_open_and_pushes_on_what_follows():
    run = begun(order("b", release=1), stages=TWO_STAGES, policy=REPORTED)
    run.send("clock.ticked", at=500)
    assert "is overdue" in run.plan["reason"]
    op = run.op("a", "s")
    assert (op["status"], op["overdue"]) == ("running", True)
    assert 500 < op["end"] <= 500.25 and run.span("a", "t")[0] >= op["end"] <= run.span("b", "s")[0]
    report(run, "completed", 501)
    assert run.span("a", "s") == (0, 501) and "overdue" not in run.op("a", "s")


@pytest.mark.parametrize(("policy", "status"), [({}, "running"), (REPORTED, "planned")])
def test_only_assumed_completions_take_paused_work_up_again_unasked(policy, status):
    run = begun(policy=policy)
    report(run, "paused", 2)
    run.send("machine.down", at=5, machine="M", from_=90, until=91)
    assert run.op("a")["status"] == status


@pytest.mark.parametrize("kind", ["started", "progressed", "completed"])
def test_any_report_of_work_ends_a_breakdown(kind):
    run = begun()
    run.send("machine.down", at=2, machine="M")
    assert "M is taken to be up" in report(run, kind, 3)["reason"]
    assert not any(stop.open for stop in run.state.stops)


def test_a_stop_that_is_called_off_undoes_no_work():
    run = begun()
    run.send("machine.down", at=5, machine="M", from_=8, until=9, restart=True)
    assert run.span("a")[1] == 19
    run.send("machine.up", at=6, machine="M", from_=8)
    assert run.span("a") == (0, 10)


def test_only_a_report_before_its_own_start_or_the_shops_is_refused_for_its_time():
    run = Run(shop(order("a", quantity=10, release=2)))
    assert "before the shop's start" in run.refuse("operation.started", at=-1, order="a", batch=1, stage="s")
    report(run, "started", 2)
    assert "before the reported start" in run.refuse("operation.completed", at=1, order="a", batch=1, stage="s")
    assert "that is believed" in report(run, "completed", 2.5)["reason"]


def test_the_rest_of_a_furnace_load_goes_in_and_comes_out_with_the_batch_reported():
    baked = {"id": "P", "seconds_per_batch": {"s": 6 * 3600}}
    furnace = {"s": {"machines": ["F"], "capacity": 2}}
    run = Run(shop(order("a"), order("b"), stages=furnace, products=[baked], policy={"cycle_hours": 99}))
    assert "the rest of its run" in report(run, "started", 1)["reason"]
    assert run.span("b") == (1, 7)
    report(run, "completed", 6)
    assert run.span("b") == (1, 6)
