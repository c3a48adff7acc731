import random
from datetime import datetime

import pytest

import shopwolf
from domain.time.units import HOUR
from tests.support.shops import Run, event, order, shop

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
OFFICE = {day: [["08:00", "16:00"]] for day in DAYS[:5]}
NIGHTS = {day: [["22:00", "06:00"]] for day in DAYS}


def dated(*orders, start="2026-03-02T08:00:00+01:00", shifts=OFFICE, **calendar):
    return shop(*orders, start=start, calendar={"timezone": "Europe/Berlin", "shifts": shifts, **calendar})


def test_work_pauses_over_the_weekend():
    op = Run(dated(order("a", quantity=10, release="2026-03-06T08:00"))).op("a")
    assert (op["start"], op["start_at"], op["end_at"]) == (32, "2026-03-06T08:00:00+01:00", "2026-03-09T10:00:00+01:00")


def test_work_pauses_over_a_short_friday_and_a_holiday():
    shifts = OFFICE | {"fri": [["08:00", "12:00"]]}
    run = Run(dated(order("a", quantity=2, release="2026-03-06T11:00"), shifts=shifts, holidays=["2026-03-09"]))
    assert run.op("a")["end_at"] == "2026-03-10T09:00:00+01:00"


@pytest.mark.parametrize(
    ("day", "hours", "end"), [("03-28", 7, "2026-03-29T06:00:00+02:00"), ("10-24", 9, "2026-10-25T06:00:00+01:00")]
)
def test_a_night_shift_is_shorter_or_longer_when_the_clocks_change(day, hours, end):
    run = Run(dated(order("a", quantity=hours), start=f"2026-{day}T22:00", shifts=NIGHTS))
    assert run.op("a")["end_at"] == end


@pytest.mark.parametrize(("due", "why"), [("2026-10-25T02:30", "occurs twice"), ("2026-03-29T02:30", "does not exist")])
def test_a_local_time_that_occurs_twice_or_never_is_refused(due, why):
    run = Run(dated())
    assert why in run.refuse("order.inserted", orders=[order("a", due=due)])
    assert run.send("order.inserted", orders=[order("a", due=f"{due}+01:00")])["mode"] == "complete"


@pytest.mark.parametrize("shifts", [{}, {"mon": []}, {"mon": [["08:00", "08:00"]]}])
def test_a_calendar_with_no_working_time_is_refused(shifts):
    with pytest.raises(shopwolf.InputError, match="no working time"):
        shopwolf.solve(dated(order("a"), shifts=shifts))


def test_a_bare_date_is_due_at_its_end_and_released_at_its_start():
    run = Run(dated(order("a", release="2026-03-03", due="2026-03-03"), order("b", due="2026-02-26")))
    assert (run.op("a")["start"], [row["due"] for row in run.first["deliveries"]]) == (8, [16, -8])


def test_dates_need_a_start_and_must_be_near_it():
    assert "has no `start`" in Run(shop()).refuse("order.inserted", orders=[order("a", due="2026-03-03")])
    assert "less than 50 years" in Run(dated()).refuse("order.inserted", orders=[order("a", due="9999-12-31")])


def test_an_event_happens_at_its_at_else_at_its_time_else_now():
    run, time = Run(dated(order("a", quantity=30))), {"time": "2026-03-02T09:00:00Z"}
    assert run.play(event("clock.ticked", at=1) | time)["at"] == 1
    assert run.play(event("clock.ticked") | time)["at"] == 2
    assert [run.send("clock.ticked")["at"], run.send("clock.ticked", at=0)["at"]] == [2, 2]
    assert Run(shop()).play(event("clock.ticked") | time)["at"] == 0


def test_a_stop_outside_the_shifts_takes_no_working_time():
    run = Run(dated(order("a", quantity=10)))
    run.send("machine.down", machine="M", from_="2026-03-02T18:00", until="2026-03-02T20:00")
    assert run.span("a") == (0, 10)


def test_working_time_agrees_with_a_count_of_half_hours():
    rng = random.Random(1)
    for _ in range(10):
        shifts = {
            day: [[f"{h:02}:00", f"{(h + 5) % 24:02}:30"] for h in rng.sample(range(4, 20), 2)] for day in DAYS[:4]
        }
        calendar = Run(dated(start="2026-03-23T05:00", shifts=shifts)).state.shop.calendar
        worked = 0
        for time in range(0, 10 * 24 * HOUR, HOUR // 2):
            assert calendar.hours.worked(time) == worked
            local = datetime.fromtimestamp((calendar.start + time) / 1000, calendar.timezone)
            minute, day = local.hour * 60 + local.minute, local.weekday()
            today, yesterday = (calendar.eras[0].week[d] for d in (day, day - 1))
            if any(a <= minute < b for a, b in today) or any(minute + 1440 < b for _, b in yesterday):
                assert calendar.hours.time_at(worked, starting=True) == time
                worked += HOUR // 2
                assert calendar.hours.time_at(worked) == time + HOUR // 2
