"""How smooth the board is at 5,000 operations, and how soon it previews a drag on the bundled gear plant.

It drives headless Chromium against the real service, and needs Chromium on PATH or in SHOPWOLF_TEST_BROWSER.
"""

import json
import os
import random
import shutil
import statistics
import time
from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple

from playwright.sync_api import Page, sync_playwright

from benchmarks.common.options import Options
from benchmarks.common.report import Report
from shopwolf import Client
from shopwolf.cli.serving import BoardAddress, start_board
from shopwolf.service import temporary
from shopwolf.story import Json, configuring
from workers.ports import LOOPBACK, free_port

BATCHES, STAGES, MACHINES, PRODUCTS = 4, 5, 4, 20
PREVIEW_SECONDS = 2
SLOWEST_FRAME_MS = 34  # two ticks of a 60 Hz screen
DRAGGED_PIXELS = (40, 200)  # to the right; on the plant, about two to ten hours
PATIENCE_MS = 180_000
QUIET_BROWSER = ["--disable-gpu", "--disable-quic"]

# Each is the body of a function of the frame's number.
GESTURES = {
    "idle": "",
    "scroll": "chart.scrollLeft += 40",
    "hover": """const box = chart.getBoundingClientRect();
        const x = box.left + 200 + frame * 9, y = box.top + 120 + frame * 3;
        document.elementFromPoint(x, y).dispatchEvent(new PointerEvent("pointerover", {bubbles: true, clientX: x}))""",
    "wheel zoom": 'chart.dispatchEvent(new WheelEvent("wheel", {ctrlKey: true, deltaY: -1, clientX: 600}))',
}
FRAME_TIMES = """async (frames) => {
    const chart = document.getElementById("chart"), times = [];
    for (let frame = 0, last = await new Promise(requestAnimationFrame); frame < frames; frame++) {
        GESTURE;
        const now = await new Promise(requestAnimationFrame);
        times.push(now - last);
        last = now;
    }
    return times;
}"""
UNTIL_PAINTED = """async ([selector, watched]) => {
    const [target, container] = [selector, watched].map((each) => document.querySelector(each));
    const changed = new Promise((done) => new MutationObserver(done).observe(container, {childList: true}));
    const began = performance.now();
    target.dispatchEvent(new MouseEvent("click", {bubbles: true}));
    await changed;
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
}"""

# The middles of the planned bars that are in view, with so many pixels to spare at their right.
GRIPS = """(spare) => [...document.querySelectorAll("#bars .op.planned")].flatMap((bar) => {
    const {x, y, width, height} = bar.querySelector(".bar").getBoundingClientRect();
    const seen = (at) => document.elementFromPoint(at, y + height / 2);
    const free = seen(x + width / 2)?.closest(".op") === bar && seen(x + width / 2 + spare + 40)?.closest("#bars");
    return free ? [[x + width / 2, y + height / 2]] : [];
})"""


class Drag(NamedTuple):
    seconds: float  # from the drop until the chart shows the preview
    moved: int  # operations


def large_shop(count: int) -> Json:
    generator = random.Random(0)
    stages = {f"Stage {s}": [f"M{s}{m}" for m in range(1, MACHINES + 1)] for s in range(1, STAGES + 1)}
    products = [
        {"id": f"P{n}", "batch_size": 10, "seconds_per_piece": {stage: generator.randint(90, 540) for stage in stages}}
        for n in range(PRODUCTS)
    ]
    orders = [
        {"id": str(1000 + n), "product": f"P{n % PRODUCTS}", "quantity": 10 * BATCHES, "due": generator.randint(8, 260)}
        for n in range(count)
    ]
    return {
        "id": "large",
        "stages": [{"id": stage, "machines": machines} for stage, machines in stages.items()],
        "products": products,
        "orders": orders,
        "solver": {"evaluations": 2000},
    }


def bundled_plant(orders: int) -> Json:
    plant: Json = json.loads((files("shopwolf") / "examples" / "gearworks" / "shop.json").read_bytes())
    return plant | {"orders": plant["orders"][:orders]}


def measure_waits(page: Page, repeats: int) -> dict[str, float]:
    """Medians in milliseconds. The zooms begin with the whole plan in view, and leave the chart zoomed in."""

    def median(measure: Callable[[int], float]) -> float:
        return statistics.median(map(measure, range(repeats)))

    def load(_: int) -> float:
        began = time.perf_counter()
        page.reload()
        page.wait_for_selector("#bars .op", state="attached")
        return (time.perf_counter() - began) * 1000

    def click(selector: str, watched: str) -> float:
        return float(page.evaluate(UNTIL_PAINTED, [selector, watched]))

    waits = {"Opening the page": median(load)}
    page.wait_for_timeout(1000)
    waits["Highlighting an order"] = median(lambda n: click(f'#bars .op[data-order="{1000 + n}"]', "#highlight"))
    page.click("#end-selection")
    click("#zoom-in", "#bars")  # or a plan that opens whole would not be drawn anew by the next click
    click("#zoom-fit", "#bars")
    waits["From a zoom until it is drawn anew"] = median(lambda n: click("#zoom-in" if n < 4 else "#zoom-out", "#bars"))
    return waits


def measure_frames(page: Page, frames: int) -> dict[str, tuple[float, float]]:
    """The median and the 95th percentile of each gesture, in milliseconds."""
    times = {name: page.evaluate(FRAME_TIMES.replace("GESTURE", body), frames) for name, body in GESTURES.items()}
    return {name: (statistics.median(each), statistics.quantiles(each, n=20)[-1]) for name, each in times.items()}


def drag(page: Page, generator: random.Random) -> Drag | None:
    """Drag a planned bar of the opening view later, and discard the preview. None if the shop refuses that place."""
    x, y = generator.choice(page.evaluate(GRIPS, DRAGGED_PIXELS[1]))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + generator.randint(*DRAGGED_PIXELS), y, steps=4)
    with page.expect_response("**/api/v1/preview?*") as asked:
        began = time.perf_counter()
        page.mouse.up()
    page.wait_for_selector("#outcome p, #what-if-note .bad")
    seconds, answer = time.perf_counter() - began, asked.value.json()
    page.click("#discard")
    page.wait_for_selector("#outcome:empty", state="attached")
    page.click("#end-selection")
    page.click("#next-days")
    page.wait_for_timeout(1000)  # for the redraws to end
    if "errors" in answer:
        return None
    return Drag(seconds, sum(row["change"] == "moved" for row in answer["plan"]["changes"]))


def report_smoothness(report: Report, page: Page, repeats: int, frames: int) -> None:
    waits, count = measure_waits(page, repeats), page.locator("#bars .op").count()
    times = measure_frames(page, frames)
    rows = [(f"Frame time, {name}", f"{median:.0f} ms", f"{slow:.0f} ms") for name, (median, slow) in times.items()]
    rows += [(name, f"{wait:.0f} ms", "") for name, wait in waits.items()]
    report.table(f"{count:,} operations", ("", "Median", "95th percentile"), rows)
    slowest = max(slow for _, slow in times.values())
    report.target("95% of frames within two ticks of the screen", f"{slowest:.0f} ms", slowest <= SLOWEST_FRAME_MS)


def report_drags(report: Report, page: Page, count: int) -> None:
    generator = random.Random(0)
    page.wait_for_selector("#bars .op", state="attached")
    drag(page, generator)  # not timed, since the board may still be loading its solver
    drags = [made for _ in range(count) if (made := drag(page, generator))]
    seconds, moved = zip(*drags, strict=True)
    rows = [
        ("From the drop until the preview is drawn", f"{statistics.median(seconds):.2f} s", f"{max(seconds):.2f} s"),
        ("Operations that it moves", f"{statistics.median(moved):,.0f}", f"{max(moved):,}"),
    ]
    title = f"{len(drags)} drags among {page.locator('#bars .op').count():,} operations, {count - len(drags)} refused"
    report.table(title, ("", "Median", "Most"), rows)
    report.target(f"A drag's preview in {PREVIEW_SECONDS} s", f"{max(seconds):.2f} s", max(seconds) <= PREVIEW_SECONDS)


def main() -> None:
    options = Options("board", __doc__)
    options.sized("--orders", 250, 10, f"orders of the large shop, of {BATCHES * STAGES} operations each")
    options.sized("--plant-orders", 150, 8, "orders of the plant")
    options.sized("--repeats", 5, 1, "times that each wait is measured")
    options.sized("--frames", 90, 20, "frames of each gesture")
    options.sized("--drags", 12, 3, "drags")
    args = options.read()
    report, browser = Report(args, "playwright"), os.environ.get("SHOPWOLF_TEST_BROWSER") or shutil.which("chromium")
    address = BoardAddress(LOOPBACK, free_port() or 0, None)
    variables = {"SHOPWOLF_BOARD_PORT": str(address.port), "SHOPWOLF_LOG_LEVEL": "error"}
    with temporary(None, 1, variables) as service, Client(service.settings.redis) as client:
        start_board(service, address)
        for shop in large_shop(args.orders), bundled_plant(args.plant_orders):
            client.ask(configuring(shop, "set-up"), timeout=PATIENCE_MS / 1000)
        with sync_playwright() as playwright:
            chromium = playwright.chromium.launch(executable_path=browser, args=QUIET_BROWSER)
            page = chromium.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(PATIENCE_MS)
            page.goto(f"{address.url}?shop=gearworks")
            report_drags(report, page, args.drags)
            page.goto(f"{address.url}?shop=large")
            report_smoothness(report, page, args.repeats, args.frames)
    report.finish()


if __name__ == "__main__":
    main()
