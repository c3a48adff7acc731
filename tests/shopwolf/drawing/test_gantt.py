"""The chart's geometry and signs, on plans that can be worked out by hand."""

import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from shopwolf.drawing.bars import colour
from shopwolf.drawing.gantt import gantt, svg
from shopwolf.drawing.scale import MARGIN
from shopwolf.drawing.words import initials, natural, shortened, text_width, when
from tests.support.shops import Run, order, product, shop


class Chart:
    def __init__(self, plan, width=1000, **options):
        self.drawn = gantt(plan, width, live=True, **options)
        self.body, self.axis, self.labels = (
            ElementTree.fromstring(svg(part)) for part in (self.drawn.body, self.drawn.axis, self.drawn.labels)
        )

    def all(self, kind, within=None):
        return [
            node for node in (self.body if within is None else within).iter() if kind in node.get("class", "").split()
        ]

    def op(self, name):
        return next(node for node in self.all("op") if node.get("data-order") == name)

    def hours(self, x):
        """From the chart's start, leaving out what is folded away."""
        scale = self.drawn.canvas.scale
        return round((float(x) - scale.x(scale.first)) / scale.pace, 2)

    def period(self, rectangle):
        return self.hours(rectangle.get("x")), self.hours(float(rectangle.get("x")) + float(rectangle.get("width")))

    def ticks(self, kind):
        return {node.text: self.hours(float(node.get("x")) - 4) for node in self.all(kind, self.axis)}


def left_edge(text):
    return float(text.get("x")) - text_width(text.text) * (text.get("text-anchor") == "end")


def test_a_bar_lies_at_its_hours_in_its_machines_lane():
    chart = Chart(Run(shop(order("a", quantity=2), stages={"cut": ["C"], "weld": ["W"]})).plan)
    bars = chart.all("bar")
    assert [chart.period(bar) for bar in bars] == [(0, 2), (2, 4)]
    for bar, label, name in zip(bars, chart.all("lane", chart.labels), "CW", strict=True):
        assert label.text == name
        assert 0 < float(label.get("y")) - float(bar.get("y")) < float(bar.get("height"))
    assert all(float(label.removesuffix(" h")) == hours for label, hours in chart.ticks("tick").items())


def test_by_order_each_batch_has_a_lane_and_its_bars_name_the_machine():
    chart = Chart(Run(shop(order("10"), order("9", quantity=2, batches=[1, 1], due=2))).plan, view="order")
    assert [label.text for label in chart.all("group", chart.labels)] == ["9", "10"]
    assert [label.text for label in chart.all("lane", chart.labels)] == ["batch 1", "batch 2", "batch 1"]
    assert chart.op("10").find("text").text == "s · M"
    assert [chart.hours(line.get("x1")) for line in chart.all("due-line")] == [2, 2]


def test_zoom_widens_the_time_and_not_the_labels():
    plan = Run(shop(order("a"))).plan
    near, far = Chart(plan, pace=4000).drawn, Chart(plan).drawn
    assert far.labels.width + far.body.width == 1000
    assert (near.labels.width, near.body.width) == (far.labels.width, 4000 + 2 * MARGIN)


def test_a_changeover_lies_directly_before_its_operation():
    stages = {"s": {"machines": ["M"], "changeover_hours": {"red": {"blue": 0.5}, "blue": {"red": 9}}}}
    products = [product("red", s=1), product("blue", s=1)]
    chart = Chart(Run(shop(order("r", "red"), order("b", "blue"), stages=stages, products=products)).plan)
    assert [chart.period(each) for each in chart.all("changeover")] == [(1, 1.5)]


def test_a_breakdown_shows_as_downtime_moved_work_and_a_late_order():
    run = Run(shop(order("a", quantity=2, due=2, weight=9), order("b", due=3)))
    chart = Chart(run.send("machine.down", at=1, machine="M", until=4))
    assert [chart.period(each) for each in chart.all("down")] == [(1, 4)]
    assert [chart.period(each) for each in chart.all("former")] == [(2, 3)]
    assert {chart.hours(line.get("x1")) for line in chart.all("now")} == {1}
    assert chart.all("moved", chart.op("b")) and chart.all("late-edge", chart.op("b"))
    assert "Due 3 h: 3 h late Moved from 2 h on M" in chart.op("b").get("aria-label")
    assert not 1 < chart.hours(chart.op("a").find("text").get("x")) < 4  # or the stop would cover it


def test_frozen_and_pinned_work_have_shapes_of_their_own():
    run = Run(shop(order("a", due=1), order("b", due=2), order("c", due=9), policy={"freeze_hours": 1}))
    chart = Chart(run.send("operation.pinned", at=0.5, order="c", batch=1, stage="s", start=5))
    assert chart.all("running") == [chart.op("a")]
    assert [bool(chart.all("frost", chart.op(name))) for name in "abc"] == [False, True, False]
    assert [bool(chart.all("pin", chart.op(name))) for name in "abc"] == [False, False, True]


def test_a_distant_due_date_does_not_squeeze_the_bars():
    chart = Chart(Run(shop(order("a", due=5000))).plan)
    assert chart.drawn.canvas.scale.last == 1
    assert "Due 5,000 h: on time" in chart.op("a").get("aria-label")


def test_labels_fit_their_bars_and_crowded_due_marks_do_not_overlap():
    orders = [order(f"order-{n}", quantity=1 + n % 9, due=n / 2 + 1) for n in range(40)]
    chart = Chart(Run(shop(*orders)).plan)
    labelled = [(op.find("text"), op[0]) for op in chart.all("op") if op.find("text") is not None]
    assert labelled and all(text_width(text.text) <= float(bar.get("width")) for text, bar in labelled)
    names = [text for due in chart.all("due") for text in due.findall("text")]
    places = sorted((text.get("y"), left_edge(text), text.text) for text in names)
    assert len(chart.all("due")) == 40
    assert all(a[0] != b[0] or a[1] + text_width(a[2]) <= b[1] for a, b in pairwise(places))


def test_nights_and_weekends_take_no_room():
    shifts = {day: [["08:00", "16:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}
    calendar = {"timezone": "Europe/Berlin", "shifts": shifts}
    chart = Chart(Run(shop(order("a", quantity=12), start="2026-03-06T08:00", calendar=calendar)).plan)
    assert chart.ticks("day") == {"Fri 6 Mar": 0, "Mon 9 Mar": 8}
    assert (chart.ticks("tick")["15:00"], chart.ticks("tick")["10:00"]) == (7, 10)


def plant(*orders, **fields):
    """Open from 08:00 to 16:00. A furnace takes two batches for 10 h; saw `S2` works only in the morning."""
    stages = {"saw": ["S1", "S2"], "heat": {"machines": ["F"], "unattended": True, "capacity": 2}}
    products = [product("sawn", S2=1), {"id": "hard", "seconds_per_batch": {"heat": 36000}}]
    calendar, mornings = ({"shifts": {day: [["08:00", end]] for day in ("mon", "tue")}} for end in ("16:00", "12:00"))
    hours = {"start": "2026-03-02T08:00Z", "calendar": calendar, "calendars": {"mornings": mornings}}
    machines = [{"id": "S2", "calendar": "mornings"}]
    return Run(shop(*orders, stages=stages, products=products, machines=machines, **hours, **fields))


def test_work_pauses_while_its_own_machine_is_closed():
    chart = Chart(plant(order("a", "sawn", 6)).plan)
    assert [chart.period(bar) for bar in chart.all("bar")] == [(0, 4), (8, 10)]
    (closed,) = chart.all("closed")
    assert closed.get("d").startswith(f"M{chart.drawn.canvas.scale.x(chart.drawn.canvas.scale.first + 4):.1f} ")


def test_a_shared_run_is_stacked_and_its_night_is_unfolded():
    chart = Chart(plant(order("a", "hard"), order("b", "hard")).plan)
    upper, lower = chart.all("bar")
    assert [chart.period(each) for each in (upper, lower, *chart.all("run"))] == [(0, 10)] * 3
    assert float(upper.get("y")) + float(upper.get("height")) == pytest.approx(float(lower.get("y")), abs=0.11)
    assert "in a run of 2 batches" in chart.op("a").get("aria-label")
    assert chart.ticks("tick")["17:00"] == 9 and len(chart.all("closed")) == 3


def test_a_crew_has_a_lane_that_shows_its_use_and_who_is_away():
    stages = {"s": {"machines": ["M1", "M2"], "needs": {"crew": 1}}}
    run = Run(shop(order("a", quantity=2), order("b"), stages=stages, resources=[{"id": "crew", "count": 2}]))
    chart = Chart(run.send("resource.changed", resource="crew", count=1, from_=1, until=2))
    assert chart.all("lane", chart.labels)[-1].text == "crew"
    steps = re.findall(r"H([\d.]+)v([-\d.]+)", chart.all("in-use")[0].get("d"))
    assert [(chart.hours(x), float(down)) for x, down in steps] == [(0, -18), (1, 9), (2, 9)]
    assert [(chart.period(away), away.get("height")) for away in chart.all("down")] == [((1, 2), "9")]


def test_a_bar_names_its_step_where_a_route_returns():
    steps = [{"id": name, "seconds_per_piece": {"s": 3600}} for name in ("rough", "finish")]
    chart = Chart(Run(shop(order("a"), products=[{"id": "P", "steps": steps}])).plan, height=400)
    assert [text.text for text in chart.all("caption")] == ["rough, P", "finish, P"]


def test_overtime_is_shown_in_its_machines_lane():
    extra = {"machine": "S2", "from": "2026-03-02T12:00Z", "until": "2026-03-02T14:00Z"}
    chart = Chart(plant(order("a", "sawn", 6), overtime=[extra]).plan)
    assert [chart.period(bar) for bar in chart.all("bar")] == [(0, 6)]
    assert len(chart.all("overtime")) == 1


def test_a_due_label_stays_under_its_own_day():
    orders = [order(f"a long name {n}", quantity=4, due=f"2026-03-0{2 + n // 6}") for n in range(30)]
    chart = Chart(Run(shop(*orders, start="2026-03-02T00:00Z")).plan)
    labels = [text for due in chart.all("due") for text in due.findall("text")]
    assert len(labels) == 5
    for text, day in zip(labels, chart.drawn.days, strict=True):
        assert day.left <= left_edge(text) and left_edge(text) + text_width(text.text) <= day.right


def test_long_names_that_differ_at_the_end_are_told_apart():
    names = [f"IPSEN Kammerofen Halle Nord {n:02}" for n in range(3)]
    chart = Chart(Run(shop(order("a"), stages={"heat": names})).plan)
    assert [
        " ".join(line.text for line in label.findall("tspan")) for label in chart.all("lane", chart.labels)
    ] == names


def test_the_axis_follows_a_clock_change():
    definition = shop(order("a", quantity=8), start="2026-03-28T22:00", calendar={"timezone": "Europe/Berlin"})
    chart = Chart(Run(definition).plan)
    assert chart.ticks("day") == {"Sat 28 Mar": 0, "Sun 29 Mar": 2}
    assert (chart.ticks("tick")["01:00"], chart.ticks("tick")["03:00"]) == (3, 4)
    assert "02:00" not in chart.ticks("tick")


def test_a_start_with_a_bare_offset_gives_local_days():
    chart = Chart(Run(shop(order("a", quantity=8), start="2026-03-02T20:00+05:30")).plan)
    assert chart.ticks("day") == {"Mon 2 Mar": 0, "Tue 3 Mar": 4}


def test_dates_stay_true_past_the_opening_hours_that_a_plan_lists():
    calendar = {"shifts": {"mon": [["08:00", "09:00"]]}}
    plan = Run(shop(order("a", quantity=1500), start="2026-03-02T08:00Z", calendar=calendar)).plan
    chart = Chart(plan)
    last_day, (bar,) = chart.drawn.days[-1], chart.all("bar")
    assert last_day.date.isoformat() == plan["operations"][0]["end_at"][:10]
    assert float(bar.get("x")) + float(bar.get("width")) == pytest.approx(last_day.right, abs=0.2)


@pytest.mark.parametrize("dated", [{}, {"start": "2026-03-02T08:00Z"}])
@pytest.mark.parametrize("view", ["machine", "order"])
def test_a_shop_with_no_work_has_an_axis(dated, view):
    assert Chart(Run(shop(**dated)).plan, view=view).ticks("tick")


def test_words():
    assert when({"due": 8, "due_at": "2026-03-04T00:00:00+01:00"}, "due") == "Tue 3 Mar 24:00"
    assert when({"end": 12345.678}, "end") == "12,345.68 h"
    assert sorted(["A10", "A9", "2"], key=natural) == ["2", "A9", "A10"]
    assert shortened("PO-2026-000000417", 70).endswith("417")
    assert initials("Laser 12") == "L12"
    assert len({colour(f"PO-{n}") for n in range(95, 107)}) == 12
