"""What must hold whatever the floor reports, in random plants with every feature. Each answer is also audited."""

import random

import pytest

from domain.time.units import HOUR
from events import views
from shopwolf.local import LocalService
from shopwolf.story import configuring, encoded
from tests.support.random_floors import REPORTING, UNTIDY_EVENTS, FloorStory, export_of, random_floor
from tests.support.shops import Run, event

PLANTS = 10
EVENTS = 20


def stories(first_seed, kinds, **policy):
    """Each shop with its next event, over and over. The caller plays the event."""
    for seed in range(first_seed, first_seed + PLANTS):
        rng = random.Random(seed)
        plant = random_floor(rng)
        plant["policy"] |= policy
        if "errors" in next(LocalService().answer(encoded(configuring(plant, "trial"))))["data"]:
            continue
        run, story = Run(plant), FloorStory(rng, plant, [kind for kind in kinds if kind != "configure"])
        for _ in range(EVENTS):
            yield run, story.next(run.plan)


def facts(state):
    shop = state.shop
    return state.plan, state.orders, state.reports, set(state.backlog), shop.overtime, shop.resource_changes


def test_a_sync_of_the_shops_own_orders_changes_nothing():
    exported = 0
    for run, sent in stories(0, UNTIDY_EVENTS):
        run.play(sent)
        run.send("clock.ticked")
        before, export = run.state, export_of(views.present(run.state))
        answer = run.send("orders.synced", orders=export)
        assert not any(names for kind, names in answer["synced"].items() if kind != "finished")
        assert (answer["mode"], facts(run.state)) == ("hold", facts(before))
        exported += len(export)
    assert exported > PLANTS * EVENTS


def test_an_event_followed_by_its_retraction_gives_back_the_plan():
    changed = set()
    # Cycles that are longer than the story keep finished orders in the plan, so that all can be compared.
    for run, sent in stories(100, [kind for kind in UNTIDY_EVENTS if kind not in ("tick", "end")], cycle_hours=9000):
        run.send("clock.ticked", at=sent["data"].pop("at"))
        before = run.state
        if "errors" in run.play(sent) or run.state.cycle_end != before.cycle_end:
            continue
        changed |= {sent["type"]} if facts(run.state) != facts(before) else set()
        run.send("event.retracted", id=sent["id"])
        assert (facts(run.state), run.state.stops) == (facts(before), before.stops), sent
        run.play(event(sent["type"], **sent["data"]))
    assert len(changed) >= 12


@pytest.mark.parametrize("remake", [False, True])
def test_pieces_are_conserved_through_scrap_rework_and_changes(remake):
    wanted, with_losses = {}, 0
    for run, sent in stories(200, [*REPORTING, "rework", "change", "change", "insert"], remake_scrap=remake):
        if "errors" in run.play(sent):
            continue
        if sent["type"] == "order.changed" and "quantity" in sent["data"]:
            wanted[run, sent["data"]["order"]] = sent["data"]["quantity"]
        shown = views.present(run.state)
        for row in shown["deliveries"]:
            order = run.state.orders[row["order"]]
            given = run.audit.facts.orders[order.id]["quantity"]
            assert row["quantity"] == pytest.approx(wanted.get((run, order.id), given))
            assert not (remake and "short" in row)
            last = [op for op in shown["operations"] if op["order"] == order.id]
            last = [op for op in last if op["step"] == list(run.state.shop.route(order.product))[-1]]
            if all(op["status"] in ("planned", "frozen") and not op.keys() & {"segments", "done"} for op in last):
                coming = sum(op["quantity"] for op in last) + row.get("short", 0)
                # Pieces that are already being made again go on, even if the order or the count has since changed.
                again = sum(batch.quantity for batch in order.wanted if batch.origin)
                assert row["quantity"] - 1e-6 <= coming <= row["quantity"] + again + 1e-6
                with_losses += any(entry.lost for batch in order.batches for entry in batch.progress)
    assert with_losses > PLANTS


def test_no_reported_work_is_lost_or_planned_twice():
    ends, rests = {}, 0
    for run, sent in stories(300, [*REPORTING * 2, "stop", "up", "insert", "tick", "end"], report_tolerance_hours=0):
        run.send("clock.ticked", at=sent["data"].pop("at", None))
        answer, data, state = run.play(sent), sent["data"], run.state
        if "errors" in answer:
            continue
        plan, orders = state.retired.plan | state.plan, state.retired.orders | state.orders
        key = (data.get("order"), data.get("batch"), data.get("step"))
        is_news = key in plan and "already" not in answer["reason"]
        if is_news and sent["type"] == "operation.completed":
            ends.setdefault((run, key), state.now)
        if is_news and sent["type"] == "operation.paused" and data.keys() >= {"done"} and data["done"]:
            op, known = plan[key], orders[key[0]].batches[key[1] - 1].progress_at(key[2])
            if "remaining_hours" not in data and key in state.plan and not state.begun(op):
                left = max(op.quantity - known.done - known.scrapped, 0) / op.quantity
                assert known.share <= left + 1e-3, "pieces that are done are planned again"
                rests += 1
        for (owner, key), end in ends.items():
            if owner is run:
                assert plan[key].end == end, f"{key} was reported to end at hour {end / HOUR}"
    assert len(ends) > PLANTS and rests > PLANTS // 2
