"""The board as a planner uses it, in headless Chromium."""

import re
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.shops import event, order, product, shop

TWO_STAGES = {"cut": ["C"], "weld": ["W"]}


@pytest.fixture
def visit(board, page):
    def visit(definition, name=""):
        name = board.set_up(definition, name)
        page.goto(f"{board.url}/?{urlencode({'shop': name})}")
        expect(page.locator("#clock")).to_contain_text("Version 1")
        page.evaluate("window.neverReloaded = true")
        return name

    return visit


def submit(page, action, **values):
    page.locator("#actions").get_by_role("button", name=action).click()
    for name, value in values.items():
        page.fill(f"dialog [name={name}]", str(value))
    page.click("dialog button.primary")
    return page.locator(".answer")


def bars(page, name):
    return page.locator(f'#bars .op[data-order="{name}"]')


def test_an_order_entered_in_the_form_appears_with_no_reload(page, visit):
    visit(shop(order("a"), stages=TWO_STAGES))
    expect(submit(page, "New order", id="b", product="P", quantity=3, due=2)).to_contain_text("version 2 is published")
    expect(bars(page, "b")).to_have_count(2)
    expect(page.locator("#feed li").first).to_contain_text(re.compile(r"S [\d,.]+%over 100%.*Order b came in"))
    assert page.evaluate("window.neverReloaded")


def test_an_error_is_shown_at_its_field(page, visit):
    visit(shop(order("a")))
    expect(submit(page, "New order", id="b", product="Q", quantity=1)).to_contain_text("Refused")
    expect(page.locator("label:has([name=product][aria-invalid=true])")).to_contain_text("Q")


def test_expediting_cancelling_and_a_breakdown_in_a_shop_with_dates(page, visit):
    visit(shop(order("a", quantity=20), order("b", quantity=20), start="2026-03-02T08:00+09:00", clock="event"))
    submit(page, "Expedite", order="b", due="2026-03-03")
    expect(page.locator("#deliveries")).to_contain_text("Tue 3 Mar 24:00 expedited")
    submit(page, "Cancel order", order="a")
    expect(bars(page, "a")).to_have_count(0)
    expect(submit(page, "Breakdown", machine="M")).to_contain_text("Accepted")
    expect(page.locator("#bars .down.open")).to_have_count(1)
    expect(submit(page, "Machine up", machine="M")).to_contain_text("Accepted")
    expect(page.locator("#bars .down.open")).to_have_count(0)
    expect(submit(page, "Quote", product="P", quantity=1)).to_contain_text("With replanningMon 2 Mar 09:00")


def test_a_quote_gives_both_dates_and_leads_to_the_order(board, page, visit):
    name = visit(shop(order("a", quantity=2, due=2)))
    submit(page, "Quote", product="P", quantity=1)
    expect(page.locator(".offer b")).to_have_text(["3 h", "1 h"])
    expect(page.locator(".offer").last).to_contain_text("Delays a (1 h late)")
    assert board.client.plan(name)["version"] == 1
    page.get_by_role("button", name="Take the order").click()
    expect(page.locator("dialog [name=quantity]")).to_have_value("1")
    expect(page.locator("dialog [name=id]")).to_be_focused()


def test_another_plan_of_the_front_is_previewed_and_adopted(board, page, visit):
    # `a` first is on time and ends at 7; `b` first ends at 5, with `a` late.
    products = [product("A", cut=3, weld=1), product("B", cut=1, weld=3)]
    name = visit(shop(order("a", "A", due=4), order("b", "B"), stages=TWO_STAGES, products=products))
    page.click("#front circle")
    expect(page.locator("#deliveries")).to_contain_text("1 h late")
    assert board.client.plan(name)["objectives"]["makespan"] == 7
    page.get_by_role("button", name="Adopt this plan").click()
    expect(page.locator("#clock")).to_contain_text("Version 2")
    expect(page.locator("#preview")).to_be_hidden()
    assert board.client.plan(name)["objectives"]["makespan"] == 5


def test_markup_in_names_stays_text(page, visit):
    odd = '<script>alert(1)</script><img src=x>"/../%'
    name = visit(shop(order("a"), stages={odd: [f"{odd}!"]}), odd)
    expect(submit(page, "New order", id=odd, product="P", quantity=1, due=0)).to_contain_text(odd)
    page.click("#close-form")
    page.locator("#deliveries").get_by_role("button", name=odd).click()
    page.locator("#bars .op.late").hover()
    for place in ("#feed", "#explanation", "#order-name", "#tip", "#load"):
        expect(page.locator(place)).to_contain_text(odd)
    expect(page.locator("#shop")).to_have_value(name)
    expect(page.locator("body script, body img")).to_have_count(0)


def test_the_keyboard_reaches_details_and_highlights_an_order(board, page, visit):
    name = visit(shop(order("a", due=2), order("b", due=3), stages=TWO_STAGES))
    page.focus("#chart")
    for key in ("ArrowRight", "ArrowDown", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#tip")).to_contain_text(re.compile("Order b, batch 1.*weld on W", re.DOTALL))
    expect(page.locator("#highlight .op")).to_have_count(2)
    expect(page.locator("#explanation")).to_contain_text("behind order a")
    board.client.ask(event("clock.ticked", name, at=0.5))
    expect(page.locator("#clock")).to_contain_text("now 0.5 h")
    expect(bars(page, "b").last).to_be_focused()


def test_zoom_the_view_by_order_and_the_shop_selector(board, page, visit):
    other = board.set_up(shop(order("elsewhere")))
    visit(shop(order("a"), order("b")))
    page.click("#zoom-in")
    expect(page.locator("#bars > svg")).to_have_attribute("width", re.compile(r"^2\d\d\d$"))
    page.click("[data-by=order]")
    expect(page.locator("#labels .group")).to_have_text(["a", "b"])
    page.select_option("#shop", other)
    expect(page.locator("#labels .group")).to_have_text(["elsewhere"])


def test_a_zoomed_chart_follows_the_now_line(board, page, visit):
    name = visit(shop(order("a", quantity=10)))
    page.click("#zoom-in")
    expect(page.locator("#bars > svg")).to_have_attribute("width", re.compile(r"^2\d\d\d$"))
    board.client.ask(event("clock.ticked", name, at=9))
    expect(page.locator("#clock")).to_contain_text("now 9 h")
    expect(page.locator("#axis .flag")).to_be_in_viewport()


def test_on_a_wall_clock_the_now_line_moves_by_itself(page, visit):
    visit(shop(order("a"), products=[product("P", s=0.1)], start=datetime.now(UTC).isoformat()))
    line = page.locator("#bars .now").first
    page.wait_for_selector("#bars .running")
    expect(line).not_to_have_attribute("x1", line.get_attribute("x1"))


def test_the_page_recovers_from_a_restart_of_the_server(board, page, visit):
    name = visit(shop(order("a"), order("b")))
    board.stop()
    try:
        expect(page.locator("#status")).to_contain_text("Not live")
        board.client.ask(event("order.cancelled", name, order="b"))
    finally:
        board.start()
    expect(bars(page, "b")).to_have_count(0)
    expect(page.locator("#status")).to_have_text("● Live")
    assert page.evaluate("window.neverReloaded")


def test_signing_in_to_a_board_with_no_shop(page, cluster, start_board):
    page.goto(start_board(cluster.url, "sésame").url)
    for token, outcome in (("wrong", "That token is not the board's"), ("sésame", "No shop yet")):
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        expect(page.get_by_text(outcome)).to_be_visible()
    page.click("#sign-out")
    expect(page.get_by_label("Token")).to_be_visible()
