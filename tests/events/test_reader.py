"""Bad input gets every fault, each with its place, and nothing that is sent can crash the engine."""

import copy
import json
import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import shopwolf
from domain import limits
from events.address import address_of
from shopwolf import InputError
from shopwolf.local import LocalService
from shopwolf.story import encoded
from tests.support.random_shops import FLOOR_EVENTS, ORDER_EVENTS, Story, random_shop
from tests.support.shops import Run, event, order, product, shop


def faults_of(definition):
    with pytest.raises(InputError) as refused:
        shopwolf.solve(definition)
    return {fault.field.removeprefix("shop: "): fault.message for fault in refused.value.faults}


def answer_to(raw):
    (message,) = Run(shop(order("a"))).service.answer(raw)
    return message["data"]


def test_faults_of_form_and_of_meaning_are_reported_together():
    products = [product("P", M=-1), product("Q", M9=1)]
    assert faults_of(shop(order("a", quantity=5, batches=[1, 2]), products=products)) == {
        "products[0].seconds_per_piece.M": "must be greater than or equal to 0 (got -3600)",
        "products[1].seconds_per_piece.M9": "there is no machine or stage 'M9'; did you mean 'M'?",
        "orders[0].batches": "add up to 3, but the quantity is 5",
    }


def test_a_faulty_value_is_not_blamed_twice():
    assert list(faults_of(shop(order("a", quantity="3", batches=[1, 2])))) == ["orders[0].quantity"]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), True, "3", 1e-9, 0, -1, [], 10**400])
def test_a_quantity_is_a_positive_number(value):
    assert list(faults_of(shop(order("a", quantity=value)))) == ["orders[0].quantity"]


@pytest.mark.parametrize("value", [float("nan"), float("-inf"), True, "40", "07/11/2026", "2026-02-30", 1e9])
def test_a_time_is_a_finite_number_or_a_real_date(value):
    assert list(faults_of(shop(order("a", due=value), start="2026-01-01"))) == ["orders[0].due"]


def test_a_misspelt_field_gets_a_suggestion():
    faults = faults_of(shop(order("a", relase=1), polcy={}, solver={"sed": 1}))
    assert [message.split("; ")[1] for message in faults.values()] == [
        f"did you mean '{name}'?" for name in ("release", "seed", "policy")
    ]
    assert "did you mean 'order.cancelled'" in Run(shop()).refuse("order.canceled")


def test_a_whole_number_is_taken_as_its_text_and_text_is_kept():
    plan = shopwolf.solve(shop(order(7), order(8.0), order("007")))
    assert [row["order"] for row in plan["deliveries"]] == ["7", "8", "007"]


def test_ids_must_be_distinct():
    faults = faults_of(shop(order(1), order("1"), stages={"s": ["M"], "t": ["M"]}))
    assert faults.keys() == {"stages[1].machines[0]", "orders[1].id"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ('{"at": ' + "[" * 20 + "]" * 20 + "}", "nested more than 16"),
        ('{"at": ' + "[" * 100_000 + "]" * 100_000 + "}", "nested more than 16"),
        ('{"at": "' + "x" * limits.MESSAGE_BYTES + '"}', "the limit is 16,777,216"),
        ('{"at": 1, "at": 2}', "given twice"),
        ('{"at": ' + "9" * 5000 + "}", "within ±1,000,000"),
        ('{"\\ud800": 1}', ""),
    ],
    ids=["deep", "very deep", "large", "ambiguous", "long number", "half a surrogate pair"],
)
def test_an_event_past_a_limit_is_still_answered(data, words):
    answer = answer_to(f'{{"type": "clock.ticked", "data": {data}, "id": "e", "subject": "shop"}}'.encode())
    assert answer["causes"] == ["e"] and words in answer["errors"][0]["message"]


def test_a_long_id_is_answered_and_a_message_cut_short_is_not():
    assert "the limit is 200" in answer_to(encoded(event("cycle.ended") | {"id": "x" * 201}))["errors"][0]["message"]
    with pytest.raises(InputError, match="not JSON"):
        address_of(encoded(event("clock.ticked", at=1))[:-1])


def test_a_small_message_cannot_ask_for_huge_work():
    run = Run(
        shop(
            order("a", quantity=5000), products=[product("P", s=1) | {"batch_size": 5000}], policy={"cycle_hours": 1e-3}
        )
    )
    assert "cycles ahead" in run.refuse("clock.ticked", at=1e6)
    assert "cycles ahead" in run.refuse("clock.ticked", at=2)
    assert "batches" in run.refuse("order.inserted", orders=[order("b", quantity=10**12)])
    assert "horizon" in run.refuse("order.inserted", orders=[order("b", quantity=10**12, batches=[10**12])])
    solver = {"evaluations": 10**12, "time_limit": 1e6, "islands": 99}
    assert len(faults_of(shop(solver=solver))) == 3
    assert "machines" in faults_of(shop(stages={s: [f"{s}{n}" for n in range(600)] for s in "st"}))["stages"]


PLAUSIBLE = [0, 1, -1, 1e-9, 999_999, "o1", "p1", "s0", "m00", "2026-03-29T02:30", "0001-01-01", "2070-01-01"]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | st.sampled_from(PLAUSIBLE),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=5,
)
FUZZ = settings(
    max_examples=400, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


@pytest.fixture(scope="module")
def samples():
    """States, each with an event that fits it."""
    found = []
    for seed in range(8):
        rng = random.Random(seed)
        definition = random_shop(rng, floor=True)
        definition["policy"].pop("cycle_hours", None)
        run, story = Run(definition), Story(rng, definition, ORDER_EVENTS + FLOOR_EVENTS)
        found += [(run.state, story.next(run.plan)) for _ in range(12)]
    return found


def places(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield value, key
        yield from places(inner)


@FUZZ
@given(st.data())
def test_any_change_to_a_valid_event_is_answered_once_or_has_nobody_to_answer(samples, data):
    state, sent = data.draw(st.sampled_from(samples))
    sent, service = copy.deepcopy(sent), LocalService()
    for _ in range(data.draw(st.integers(1, 2))):
        container, key = data.draw(st.sampled_from(list(places(sent))))
        container[key] = data.draw(JSON)
    service.states["shop"] = state
    try:
        address = address_of(raw := encoded(sent))
    except InputError:
        assert sent["subject"] != "shop" or not (isinstance(sent["id"], str) and sent["id"].isalnum())
        return
    messages = list(service.answer(raw))
    assert [cause for message in messages for cause in message["data"]["causes"]] == [address.id]
    assert not any(message["data"].get("alarm") for message in messages)
    json.dumps(messages, allow_nan=False, ensure_ascii=False).encode()


@FUZZ
@given(st.binary(max_size=40) | JSON.map(lambda value: json.dumps(value).encode()))
def test_noise_is_refused_with_a_reason(raw):
    with pytest.raises(InputError) as refused:
        address_of(raw)
    assert str(refused.value)
