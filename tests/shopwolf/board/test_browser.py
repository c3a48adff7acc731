"""The board as a planner uses it, in headless Chromium."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.shopwolf.board.gestures import apply, bars, middle, submit
from tests.support.shops import event, order, product, shop

TWO_STAGES = {"cut": ["C"], "weld": ["W"]}


def test_an_order_is_previewed_and_appears_only_when_applied(board, page, visit):
    name = visit(shop(order("a"), stages=TWO_STAGES))
    submit(page, "New order", id="b", product="P", quantity=3, due=2)
    expect(page.locator("#outcome")).to_contain_text("1 order new in the plan")
    expect(page.locator("#outcome")).to_contain_text(re.compile(r"S [\d,.]+%over 100%"))
    expect(bars(page, "b")).to_have_count(2)
    page.click("#discard")
    expect(bars(page, "b")).to_have_count(0)
    assert board.client.plan(name)["version"] == 1
    submit(page, "New order", id="b", product="P", quantity=3, due=2)
    apply(page, 2)
    expect(page.locator("#feed li").first).to_contain_text("Order b came in")
    assert page.evaluate("window.neverReloaded")


def test_an_error_is_shown_at_its_field(page, visit):
    visit(shop(order("a")))
    expect(submit(page, "New order", id="b", product="Q", quantity=1)).to_contain_text("Refused")
    expect(page.locator("label:has([name=product][aria-invalid=true])")).to_contain_text("Q")


def test_several_changes_are_tried_and_applied_as_one(board, page, visit):
    orders = order("a", quantity=20), order("b", quantity=20), order("c")
    name = visit(shop(*orders, start="2026-03-02T08:00+09:00", clock="event"))
    submit(page, "Expedite an order", order="b", due="2026-03-03")
    for cancelled in "ca":
        submit(page, "Cancel an order", order=cancelled)
        expect(bars(page, cancelled)).to_have_count(0)
    page.get_by_label("Leave out: Cancel order c").click()
    expect(bars(page, "c")).to_have_count(1)
    apply(page, 2)
    due = {row["order"]: row["due_at"] for row in board.client.plan(name)["deliveries"]}
    assert due == {"b": "2026-03-04T00:00:00+09:00", "c": None}


def test_a_preview_says_when_the_shop_has_moved_on(board, page, visit):
    name = visit(shop(order("a"), order("b")))
    submit(page, "Cancel an order", order="b")
    expect(page.locator("#outcome")).to_contain_text("1 order leaving the plan")
    board.client.ask(event("machine.down", name, machine="M", until=1))
    expect(page.locator("#what-if-note")).to_contain_text("The shop has moved on")
    expect(page.locator("#apply")).to_be_hidden()
    page.click("#preview-again")
    apply(page, 3)


def test_a_breakdown_needs_attention_until_the_machine_works_again(page, visit):
    visit(shop(order("a", quantity=20)))
    expect(submit(page, "Breakdown or stop", machine="M")).to_contain_text("Accepted")
    expect(page.locator("#bars .down.open")).to_have_count(1)
    page.click("#close-form")
    page.locator("#attention").get_by_role("button", name="It works again").click()
    page.click("dialog button.primary")
    expect(page.locator("#bars .down.open")).to_have_count(0)


@pytest.mark.parametrize(("offer", "date"), [("With nothing else moved", 3), ("As early as possible", 1)])
def test_a_quoted_order_keeps_its_date(page, visit, offer, date):
    visit(shop(order("a", quantity=2, due=2)))
    submit(page, "Quote", product="P", quantity=1)
    expect(page.locator(".offer b")).to_have_text(["3 h", "1 h"])
    expect(page.locator(".offer").last).to_contain_text("Delays a (1 h late)")
    page.locator(".offer", has_text=offer).get_by_role("button").click()
    page.keyboard.type("new\n")
    page.click("#apply")
    expect(page.locator("#feed")).to_contain_text("Order new came in")
    page.click("[data-tab=orders]")
    expect(page.locator("#orders tr", has_text="new").locator("td").nth(4)).to_contain_text(f"{date} h")  # due
    expect(page.locator("#orders tr", has_text="new").locator("td").nth(5)).to_have_text(f"{date} h")  # finished


def test_another_plan_of_the_front_is_previewed_and_adopted(board, page, visit):
    # `a` first is on time and ends at 7; `b` first ends at 5, with `a` late.
    products = [product("A", cut=3, weld=1), product("B", cut=1, weld=3)]
    name = visit(shop(order("a", "A", due=4), order("b", "B"), stages=TWO_STAGES, products=products))
    page.click("#show-measures")
    page.click("#front circle")
    expect(page.locator("#outcome")).to_contain_text("now 1 h late")
    assert board.client.plan(name)["objectives"]["makespan"] == 7
    apply(page, 2)
    assert board.client.plan(name)["objectives"]["makespan"] == 5


def test_markup_in_names_and_labels_stays_text(board, page, visit):
    odd = '<script>alert(1)</script><img src=x>"/../%'
    name = visit(shop(order("a"), stages={odd: [f"{odd}!"]}), odd)
    submit(page, "New order", id=odd, product="P", quantity=1, due=0, labels=f"<b>: {odd}")
    expect(page.locator("#tried")).to_contain_text(odd)
    apply(page, 2)
    page.locator("#attention").get_by_role("button", name=odd).click()
    page.locator("#bars .op.late").hover()
    for place in ("#feed", "#selection", "#order-name", "#tip", "#machine"):
        expect(page.locator(place)).to_contain_text(odd)
    for tab in ("orders", "load", "work"):
        page.click(f"[data-tab={tab}]")
        expect(page.locator(f"#{tab}")).to_contain_text(odd)
    expect(page.locator("#shop")).to_have_value(name)
    expect(page.locator("body script, body img")).to_have_count(0)
    page.click("#other-page")
    page.get_by_role("button", name=f"{odd}!").click()
    expect(page.locator("#station")).to_contain_text(f"<b>: {odd}")
    expect(page.locator("body script, body img")).to_have_count(0)


def test_the_keyboard_moves_pins_and_unpins(board, page, visit):
    name = visit(shop(order("a", quantity=2), stages={"s": ["M1", "M2"]}, products=[product("P", M1=1, M2=2)]))
    page.focus("#chart")
    page.keyboard.press("ArrowRight")
    for key in ("m", "ArrowDown", "Shift+ArrowRight", "ArrowLeft", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    apply(page, 2)
    (op,) = board.client.plan(name)["operations"]
    assert (op["machine"], op["start"], op["pinned"]) == ("M2", 0.5, True)
    for version, pinned in ((3, False), (4, True)):
        expect(page.locator("#selection")).to_contain_text("Pin" if pinned else "Unpin")
        page.press("#chart", "p")
        apply(page, version)
        assert board.client.plan(name)["operations"][0]["pinned"] is pinned


def test_a_finger_drags_the_selected_bar(board, browser):
    name = board.set_up(shop(order("a"), stages={"s": ["M1", "M2"]}, products=[product("P", M1=1, M2=2)]))
    with browser.new_page(viewport={"width": 820, "height": 1180}, has_touch=True, is_mobile=True) as page:
        page.goto(f"{board.url}/?shop={name}")
        bars(page, "a").tap()
        expect(page.locator("#selection")).to_contain_text("Move")
        (x, y), (_, below) = middle(page.locator("#ghost")), middle(page.locator("#labels .lane").last)
        finger = page.context.new_cdp_session(page)
        for kind, heights in (("Start", [y]), ("Move", [(y + below) / 2]), ("Move", [below]), ("End", [])):
            points = [{"x": x, "y": height} for height in heights]
            finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        apply(page, 2)
    assert board.client.plan(name)["operations"][0]["machine"] == "M2"


def test_orders_are_searched_and_sorted(page, visit):
    rows = ("a", 3, "Xeno"), ("b", 1, "Yale"), ("c", 2, "Xeno")
    visit(shop(*(order(name, quantity=n, labels={"Customer": who}) for name, n, who in rows)))
    page.click("[data-tab=orders]")
    listed = page.locator("#orders button.order")
    for sorted_so in ("bca", "acb"):
        page.click("[data-sort=quantity]")
        expect(listed).to_have_text(list(sorted_so))
    page.fill("#search", "x")
    expect(listed).to_have_text(["a", "c"])
    page.click("[data-tab=chart]")
    expect(page.locator("#bars .op.faint")).to_have_attribute("data-order", "b")


def test_the_keyboard_reaches_details_and_highlights_an_order(board, page, visit):
    name = visit(shop(order("a", due=2), order("b", due=3), stages=TWO_STAGES))
    page.focus("#chart")
    for key in ("ArrowRight", "ArrowDown", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#tip")).to_contain_text(re.compile("Order b, batch 1.*weld on W", re.DOTALL))
    expect(page.locator("#highlight .op")).to_have_count(2)
    expect(page.locator("#selection")).to_contain_text("behind order a")
    board.client.ask(event("clock.ticked", name, at=0.5))
    expect(page.locator("#clock")).to_contain_text("now 0.5 h")
    expect(bars(page, "b").last).to_be_focused()


def test_zoom_the_view_by_order_and_the_shop_selector(board, page, visit):
    other = board.set_up(shop(order("elsewhere")))
    visit(shop(order("a"), order("b")))
    page.click("#zoom-fit")
    page.click("#zoom-in")
    expect(page.locator("#bars > svg")).to_have_attribute("width", re.compile(r"^(19|20)\d\d$"))
    page.click("[data-by=order]")
    expect(page.locator("#labels .group")).to_have_text(["a", "b"])
    page.select_option("#shop", other)
    expect(page.locator("#labels .group")).to_have_text(["elsewhere"])


def test_a_zoomed_chart_follows_the_now_line(board, page, visit):
    name = visit(shop(order("a", quantity=10)))
    page.click("#zoom-fit")
    page.click("#zoom-in")
    expect(page.locator("#bars > svg")).to_have_attribute("width", re.compile(r"^(19|20)\d\d$"))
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
