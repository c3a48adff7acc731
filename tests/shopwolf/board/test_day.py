"""A day in a small plant, lived in headless Chromium: by the planner on the board, and at a machine."""

import pytest
from playwright.sync_api import expect

from shopwolf.files import read_shop
from tests.shopwolf.board.gestures import apply, bars, middle, press, submit
from tests.support.shops import event, order, product, shop

WEEK = {"shifts": {day: [["06:00", "14:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}}
EXPORT = """Order,Product,Quantity,Due,Customer
A,P,2,2026-03-03,Acme
B,P,4,2026-03-05,Borg
D,P,1,2026-03-06,<script>alert(1)</script>
"""


def plant(**fields):
    """A piece takes an hour on `Lathe 1` or three on `Lathe 2`, and then half an hour at the bench."""
    orders = [
        order(name, quantity=2, due=f"2026-03-0{day}", labels={"Customer": customer})
        for name, day, customer in (("A", 3, "Acme"), ("B", 5, "Borg"), ("C", 6, "Cora"))
    ]
    stages = {"turn": ["Lathe 1", "Lathe 2"], "check": ["Bench"]}
    products = [product("P", check=0.5, **{"Lathe 1": 1, "Lathe 2": 3})]
    hours = {"start": "2026-03-02T06:00Z", "clock": "event", "calendar": WEEK}
    return shop(*orders, stages=stages, products=products, **hours, **fields)


def places(plan):
    return {(op["order"], op["step"]): (op["machine"], op["start_at"], op["pinned"]) for op in plan["operations"]}


def upload(page, name, content):
    page.set_input_files("dialog [name=file]", {"name": name, "mimeType": "text/plain", "buffer": content})
    page.click("dialog button.primary")


def download(page, control):
    with page.expect_download() as started:
        control()
    return started.value


def sign_in(page, url, token):
    page.goto(url)
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")


def test_a_new_user_downloads_the_template_and_uploads_it(board, page, visit):
    visit(shop(order("a")))
    press(page, "Set up a shop")
    template = download(page, page.get_by_role("button", name="Download the template").click)
    content = template.path().read_bytes()
    page.click("#upload-shop")
    upload(page, "shop.xlsx", content[:200])
    expect(page.locator(".answer")).to_contain_text("Refused; nothing has changed")
    upload(page, "shop.xlsx", content)
    given = read_shop("shop.xlsx", content=content).data
    expect(page.locator("#shop")).to_have_value(given["id"])
    expect(bars(page, given["orders"][0]["id"]).first).to_be_attached()


def test_an_order_is_found_dragged_previewed_applied_and_undone(board, page, visit):
    name = visit(plant())
    before = places(board.client.plan(name))
    page.fill("#search", "borg")
    expect(page.locator("#bars .op:not(.faint)")).to_have_count(2)
    (x, y), (_, lane) = middle(bars(page, "B").first), middle(page.locator("#labels .lane", has_text="Lathe 2"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + page.evaluate("import('./static/zoom.js').then((m) => m.drawnScale().pace)"), lane, steps=4)
    expect(page.locator("#ghost-text")).to_contain_text("Lathe 2, Mon 2 Mar")
    page.mouse.up()
    expect(page.locator("#outcome")).to_contain_text("later")
    expect(page.locator('#bars .op[data-order=B][aria-label*="turn on Lathe 2"] .pin')).to_have_count(1)
    assert places(board.client.plan(name)) == before
    apply(page, 2)
    hour = int(before["B", "turn"][1][11:13]) + 1
    assert places(board.client.plan(name))["B", "turn"] == ("Lathe 2", f"2026-03-02T{hour:02}:00:00+00:00", True)
    page.locator("#feed").get_by_role("button", name="Undo").click()
    expect(page.locator("#clock")).to_contain_text("Version 3")
    assert places(board.client.plan(name)) == before
    expect(page.locator("#feed .undo")).to_have_count(0)


def test_an_earlier_event_is_undone_through_a_preview(board, page, visit):
    name = visit(plant())
    for cancelled in "BC":
        board.client.ask(event("order.cancelled", name, order=cancelled))
    expect(page.locator("#feed .undo")).to_have_count(2)
    page.locator("#feed .undo").last.click()
    expect(page.locator("#tried")).to_contain_text("Undo: Order B")
    assert board.client.plan(name)["version"] == 3
    apply(page, 4)
    assert {row["order"] for row in board.client.plan(name)["deliveries"]} == {"A", "B"}


def test_a_drag_stops_where_the_batch_arrives(board, page, visit):
    name = visit(shop(order("a", quantity=2), stages={"cut": ["C"], "weld": ["W"]}))
    x, y = middle(bars(page, "a").last)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 300, y, steps=4)
    page.mouse.up()
    apply(page, 2)
    assert [(op["start"], op["pinned"]) for op in board.client.plan(name)["operations"]] == [(0, False), (2, True)]


def test_the_mornings_export_shows_what_differs_and_is_confirmed(board, page, visit):
    name = visit(plant())
    press(page, "Upload orders")
    upload(page, "open.csv", EXPORT.replace("B,P", "B,Q").encode())
    expect(page.locator(".answer")).to_contain_text("B3")
    upload(page, "open.csv", EXPORT.encode())
    for difference in ("so closed: 1C2 of P", "New in the export: 1D1 of P", "Changed: 1Bquantity from 2 to 4"):
        expect(page.locator("#outcome")).to_contain_text(difference)
    assert board.client.plan(name)["version"] == 1
    apply(page, 2)
    plan = download(page, lambda: press(page, "Plan as CSV")).path().read_text("utf-8-sig")
    assert "<script>alert(1)</script>" in plan and "Cora" not in plan
    press(page, "Upload orders")
    upload(page, "open.csv", EXPORT.encode())
    expect(page.locator("#outcome")).to_contain_text("The export and the shop agree")


def test_an_order_is_changed_and_overtime_is_added_as_one_decision(board, page, visit):
    name = visit(plant())
    bars(page, "A").first.click()
    page.locator("#selection").get_by_role("button", name="Change").click()
    expect(page.locator("dialog [name=quantity]")).to_have_value("2")
    page.locator("dialog [name=quantity]").select_text()
    page.keyboard.type("5\n")
    period = {"from_": "2026-03-02", "from_time": "14:00", "until": "2026-03-02", "until_time": "18:00"}
    expect(page.locator("#tried")).to_contain_text("Change order A")
    submit(page, "Add overtime", machine="Lathe 1", **period)
    apply(page, 2)
    plan = board.client.plan(name)
    assert [row["quantity"] for row in plan["deliveries"] if row["order"] == "A"] == [5]
    assert [(row["machine"], row["until_at"]) for row in plan["overtime"]] == [("Lathe 1", "2026-03-02T18:00:00+00:00")]


def test_a_machine_reports_its_work_with_the_report_token(live, start_board, page):
    board = start_board(live.url, "plan", "report", "view")
    name = board.set_up(shop(order("a", quantity=10), stages={"cut": ["C"], "weld": ["W"]}))
    page.set_viewport_size({"width": 390, "height": 844})
    sign_in(page, f"{board.url}/machine?shop={name}", "report")

    def tap(caption, **counts):
        page.get_by_role("button", name=caption, exact=True).first.click()
        for field, count in counts.items():
            page.fill(f"dialog [name={field}]", str(count))
        if counts:
            page.click("dialog button.primary")

    def at(hour):
        board.client.ask(event("clock.ticked", name, at=hour))
        expect(page.locator("#clock")).to_have_text(f"{hour} h")

    tap("W")
    expect(page.locator(".arrival")).to_contain_text("Not here yet: expected from C")
    tap("Other machine")
    tap("C")
    tap("Start")
    expect(page.locator("article.started")).to_contain_text("10 × P")
    at(3)
    tap("Pause", done=4)
    expect(page.locator("#station")).to_contain_text("4 good")
    tap("Breakdown")
    tap("Report the breakdown")
    expect(page.locator("article.down")).to_contain_text("Down since 3 h")
    tap("Undo")
    expect(page.locator("article.down")).to_have_count(0)
    tap("Resume")
    expect(page.locator("article.started")).to_be_visible()
    at(8)
    tap("Done", scrapped=2)
    expect(page.locator("#station")).to_contain_text("No more work is planned")
    tap("Other machine")
    tap("W")
    expect(page.locator("#station")).to_contain_text("8 × P")
    assert board.client.plan(name)["deliveries"][0]["short"] == 2


@pytest.mark.parametrize(("token", "offered"), [("view", []), ("report", ["Started", "Done"])])
def test_the_weaker_tokens_are_offered_only_what_they_may_do(live, start_board, page, token, offered):
    board = start_board(live.url, "plan", "report", "view")
    name = board.set_up(plant())
    board.client.ask(event("order.cancelled", name, order="C"))
    sign_in(page, f"{board.url}/?shop={name}", token)
    x, y = middle(bars(page, "B").first)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y, steps=2)
    page.mouse.up()
    bars(page, "A").first.click()
    expect(page.locator("#selection")).to_contain_text("Batch 1: turn")
    expect(page.locator("#selection button:visible")).to_have_text(offered)
    expect(page.locator("#actions > button:visible, #what-if:visible, .undo:visible")).to_have_count(0)


@pytest.mark.parametrize("width", [1440, 820, 390])
def test_with_long_names_nothing_is_clipped_and_print_has_no_controls(page, visit, width):
    long = "{:X<28} {}".format
    orders = [order(long("Order", n), long("Product", 1), 9, due=n, labels={"For": long("Firm", n)}) for n in (1, 2)]
    stages = {long("Stage", 1): [long("Machine", n) for n in (1, 2)]}
    page.set_viewport_size({"width": width, "height": 900})
    visit(shop(*orders, stages=stages, products=[product(long("Product", 1), **{long("Stage", 1): 1})]))
    page.locator("#attention button.order").first.click()
    for tab, shown in (("orders", "table"), ("load", ".wide"), ("work", "h3"), ("chart", "#bars svg")):
        page.click(f"[data-tab={tab}]")
        expect(page.locator(f"#{tab} {shown}").first).to_be_visible()
        assert page.evaluate(CLIPPED) == []
        page.emulate_media(media="print")
        assert page.locator(":is(button:not(.order, [data-sort]), input, select):visible").all_inner_texts() == []
        page.emulate_media(media="screen")


# What is wider than its box, unless that box is one that scrolls.
CLIPPED = """() => [document.documentElement, ...document.querySelectorAll("body :not(svg, svg *, select, #chart *)")]
    .filter((node) => node.clientWidth && node.scrollWidth > node.clientWidth + 1)
    .filter((node) => !node.matches("#chart, #orders, #load, #load *, #work .wide"))
    .map((node) => node.outerHTML.slice(0, 80))"""
