"""Scrap, short deliveries, remakes and rework."""

from tests.support.shops import Run, order, product, shop


def line(**policy):
    """Fifty pieces are cut over 0–5, and welded over 5–10."""
    stages, products = {"cut": ["C"], "weld": ["W"]}, [product("P", cut=0.1, weld=0.1)]
    return Run(shop(order("a", quantity=50), stages=stages, products=products, policy=policy))


def report(run, kind, at, stage="cut", batch=1, **counts):
    return run.send(f"operation.{kind}", at=at, order="a", batch=batch, stage=stage, **counts)


def delivered(run):
    [row] = run.plan["deliveries"]
    return row["quantity"], row.get("short"), row["completion"]


def test_later_steps_get_what_is_left_and_the_delivery_is_short():
    run = line()
    assert "20 pieces short" in report(run, "completed", 5, done=30, scrapped=20)["reason"]
    assert (run.op("a", "weld")["quantity"], delivered(run)) == (30, (50, 20, 8))


def test_scrap_counts_as_soon_as_it_is_reported_and_only_once():
    run = line()
    report(run, "progressed", 2, done=10, scrapped=10)
    report(run, "completed", 5, scrapped=10)
    assert (run.op("a", "cut")["done"], delivered(run)) == (40, (50, 10, 9))


def test_a_late_count_shrinks_a_step_that_was_taken_to_have_begun():
    run = line()
    run.send("clock.ticked", at=6)
    report(run, "completed", 5, done=30)
    assert run.span("a", "weld") == (5, 8)


def test_a_batch_that_loses_all_its_pieces_goes_no_further_unless_the_count_is_corrected():
    run = line(cycle_hours=99)
    report(run, "completed", 5, done=0)
    assert delivered(run) == (50, 50, 5)
    assert "no pieces" in run.refuse("operation.started", order="a", batch=1, stage="weld")
    report(run, "completed", 5, done=45)
    assert delivered(run) == (50, 5, 9.5)


def test_more_pieces_than_the_batch_has_are_believed_and_remarked_on():
    run = line()
    assert "the batch has only 50" in report(run, "completed", 5, done=55)["reason"]
    assert delivered(run) == (50, None, 10)


def test_a_remake_makes_up_for_scrap_and_follows_the_count():
    run = line(remake_scrap=True)
    report(run, "progressed", 2, done=10, scrapped=10)
    report(run, "progressed", 3, done=10, scrapped=20)
    assert (run.op("a", "cut", 2)["quantity"], delivered(run)[:2]) == (20, (50, None))
    report(run, "progressed", 3.5, done=35, scrapped=0)
    assert {op["batch"] for op in run.plan["operations"]} == {1}


def test_a_smaller_order_gives_up_the_lost_pieces_first():
    run = line()
    report(run, "completed", 5, done=30)
    run.send("order.changed", order="a", quantity=35)
    assert delivered(run) == (35, 5, 8)


def test_reworked_pieces_leave_their_batch_and_go_back():
    run = line()
    report(run, "completed", 5)
    run.send("batch.reworked", order="a", batch=1, quantity=10, step="cut")
    assert (run.span("a", "weld"), run.span("a", "cut", 2), delivered(run)) == ((5, 9), (5, 6), (50, None, 10))


def test_rework_reopens_a_finished_order():
    run = line()
    run.send("clock.ticked", at=20)
    assert run.plan["operations"] == []
    run.send("batch.reworked", order="a", batch=1, quantity=10, step="weld")
    assert delivered(run) == (50, None, 21)


def test_rework_needs_the_pieces_and_a_step_that_they_have_reached():
    run = line()
    assert "has not reached 'weld'" in run.refuse("batch.reworked", at=1, order="a", batch=1, quantity=5, step="weld")
    assert "only 50 pieces" in run.refuse("batch.reworked", at=1, order="a", batch=1, quantity=51, step="cut")
