from tests.support.shops import Run, order, shop


def three():
    return Run(shop(order("a", quantity=2, due=2), order("b", quantity=2, due=20), order("c", quantity=2, release=4)))


def on(name, stage="s", **more):
    return {"order": name, "batch": 1, "stage": stage, **more}


def test_a_pinned_operation_is_not_replanned_until_it_is_unpinned():
    run = three()
    run.send("operation.pinned", **on("b", start=10))
    assert "nothing can move" in run.send("order.expedited", order="b", due=4)["reason"]
    run.send("cycle.ended", at=1)
    assert (run.span("b"), run.op("b")["pinned"]) == ((10, 12), True)
    run.send("operation.unpinned", **on("b"))
    assert run.span("b") == (2, 4)


def test_other_work_makes_way_for_a_pin():
    run = three()
    run.send("operation.pinned", **on("b", start=5))
    assert (run.span("b"), run.span("c")) == ((5, 7), (7, 9))


def test_a_pin_on_another_machine_waits_for_what_runs_there():
    run = Run(shop(order("a", quantity=3), order("b", release=1), stages={"s": ["A", "B"]}))
    busy = run.op("a")["machine"]
    run.send("operation.pinned", at=0.5, **on("b", machine=busy))
    assert (run.op("b")["machine"], run.span("b")) == (busy, (3, 4))


def test_a_pin_that_overlaps_another_or_downtime_is_refused_naming_it():
    run = three()
    run.send("operation.pinned", **on("b", start=10))
    run.send("machine.down", machine="M", from_=20, until=22)
    assert "overlap order b batch 1 at s, pinned on M" in run.refuse("operation.pinned", **on("c", start=11))
    assert "overlap downtime of M from hour 20" in run.refuse("operation.pinned", **on("c", start=19))
    assert "does not reach s until hour 4" in run.refuse("operation.pinned", **on("c", start=3))
    assert "already begun" in run.refuse("operation.pinned", at=1, **on("a", start=30))


def test_downtime_over_a_pin_lifts_it_and_says_so():
    run = three()
    run.send("operation.pinned", **on("b", start=10))
    answer = run.send("machine.down", machine="M", from_=9, until=11)
    assert "conflicts with the pin on order b batch 1 at s on M" in answer["reason"]
    assert (run.span("b"), run.op("b")["pinned"]) == ((11, 13), False)


def test_a_pin_that_would_keep_a_batch_from_its_own_pin_is_refused():
    run = Run(shop(order("a", quantity=2), stages={"s": ["M"], "t": ["N"]}))
    run.send("operation.pinned", **on("a", "t"))
    assert "conflicts with the pin on order a batch 1 at t" in run.refuse("operation.pinned", **on("a", start=1))
