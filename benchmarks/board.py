"""How smooth the board is at 5,000 operations, in headless Chromium against the real service.

Run it as `python -m benchmarks.board`. It needs Playwright, and Chromium on PATH or in SHOPWOLF_TEST_BROWSER.
"""

import os
import random
import shutil
import statistics
import time
from collections.abc import Callable

from playwright.sync_api import Page, sync_playwright

from benchmarks.common.options import Options
from shopwolf import Client
from shopwolf.cli.serving import BoardAddress, start_board
from shopwolf.service import temporary
from shopwolf.story import Json, configuring
from workers.ports import LOOPBACK, free_port

BATCHES, STAGES, MACHINES, PRODUCTS = 4, 5, 4, 20
FRAMES, REPEATS = 90, 5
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


def large_shop(count: int) -> Json:
    chance = random.Random(0)
    stages = {f"Stage {s}": [f"M{s}{m}" for m in range(1, MACHINES + 1)] for s in range(1, STAGES + 1)}
    products = [
        {"id": f"P{n}", "batch_size": 10, "seconds_per_piece": {stage: chance.randint(90, 540) for stage in stages}}
        for n in range(PRODUCTS)
    ]
    orders = [
        {"id": str(1000 + n), "product": f"P{n % PRODUCTS}", "quantity": 10 * BATCHES, "due": chance.randint(8, 260)}
        for n in range(count)
    ]
    return {
        "id": "large",
        "stages": [{"id": stage, "machines": machines} for stage, machines in stages.items()],
        "products": products,
        "orders": orders,
        "solver": {"evaluations": 2000},
    }


def report_wait(name: str, measure: Callable[[int], float]) -> None:
    print(f"{name:<34}{statistics.median(map(measure, range(REPEATS))):6.0f} ms")


def measure_waits(page: Page) -> None:
    def load(_: int) -> float:
        began = time.perf_counter()
        page.reload()
        page.wait_for_selector("#bars .op", state="attached")
        return (time.perf_counter() - began) * 1000

    def click(selector: str, watched: str) -> float:
        return float(page.evaluate(UNTIL_PAINTED, [selector, watched]))

    report_wait("open the page", load)
    page.wait_for_timeout(1000)
    print(f"{'operations drawn':<34}{page.locator('#bars .op').count():6}")
    report_wait("highlight an order", lambda n: click(f'#bars .op[data-order="{1000 + n}"]', "#highlight"))
    page.click("#end-highlight")
    report_wait("zoom, until drawn anew", lambda n: click("#zoom-in" if n < 4 else "#zoom-out", "#bars"))


def measure_frames(page: Page) -> None:
    for name, gesture in GESTURES.items():
        times = page.evaluate(FRAME_TIMES.replace("GESTURE", gesture), FRAMES)
        median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(f"{f'frame time, {name}':<34}{median:6.1f} ms median {slow:6.1f} ms at the 95th percentile")


def main() -> None:
    options = Options("board", __doc__)
    options.sized("--orders", 250, 10, f"orders, of {BATCHES * STAGES} operations each")
    orders = options.read().orders
    browser = os.environ.get("SHOPWOLF_TEST_BROWSER") or shutil.which("chromium")
    address = BoardAddress(LOOPBACK, free_port() or 0, None)
    variables = {"SHOPWOLF_BOARD_PORT": str(address.port), "SHOPWOLF_LOG_LEVEL": "error"}
    with temporary(None, 1, variables) as service, Client(service.settings.redis) as client:
        start_board(service, address)
        client.ask(configuring(large_shop(orders), "set-up"), timeout=180)
        with sync_playwright() as playwright:
            chromium = playwright.chromium.launch(executable_path=browser, args=QUIET_BROWSER)
            page = chromium.new_page(viewport={"width": 1440, "height": 900})
            page.goto(address.url)
            measure_waits(page)
            measure_frames(page)


if __name__ == "__main__":
    main()
