"""A real board in front of the shared service, and a real browser in front of the board."""

import itertools
import os
import shutil
import threading
from urllib.parse import urlencode

import httpx
import pytest

from events.store.database import Database
from shopwolf import Client
from shopwolf.board.access import Tokens
from shopwolf.board.server import Server
from shopwolf.story import configuring
from tests.support.cluster import eventually
from workers.ports import free_port

_numbers = itertools.count(1)


class Board:
    """The server, in a thread, since this process has the solver loaded already."""

    def __init__(self, redis_url, *tokens):
        self.client, self.tokens, self.port = Client(redis_url), Tokens(*tokens), free_port()
        self.database = Database(redis_url)
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=f"{self.url}/api/v1", timeout=60, trust_env=False)
        self.start()

    def start(self):
        self.server = Server(self.database, "127.0.0.1", self.port, self.tokens)
        self.server.backend.solver.load()
        self.thread = threading.Thread(target=self.server.run, daemon=True)
        self.thread.start()
        eventually(lambda: self.server.started)

    def stop(self):
        self.server.backend.closing.set()
        self.server.should_exit = True
        self.thread.join()

    def close(self):
        self.http.close()
        self.stop()
        self.client.close()
        self.database.close()

    def set_up(self, definition, name=""):
        """Configure a shop under an id of its own, and return that."""
        name = f"board-{next(_numbers)}{name}"
        answer = self.client.ask(configuring(definition | {"id": name}, "set-up"))
        assert answer["type"] == "schedule.published", answer
        return name


@pytest.fixture(scope="module")
def board(live):
    board = Board(live.url)
    yield board
    board.close()


@pytest.fixture
def start_board():
    """For a board with settings of its own."""
    boards = []

    def start(redis_url, *tokens):
        boards.append(Board(redis_url, *tokens))
        return boards[-1]

    yield start
    for board in boards:
        board.close()


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("SHOPWOLF_TEST_BROWSER") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        give_up = pytest.fail if os.environ.get("SHOPWOLF_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("no chromium on PATH, and SHOPWOLF_TEST_BROWSER is not set")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    """A test fails if a script does, or if the content security policy stops something."""
    page, faults = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    yield page
    page.close()
    assert not [fault for fault in faults if not fault.startswith("Failed to load resource")]


@pytest.fixture
def visit(board, page):
    """Set up a shop, and open the board on it."""
    from playwright.sync_api import expect

    def visit(definition, name=""):
        name = board.set_up(definition, name)
        page.goto(f"{board.url}/?{urlencode({'shop': name})}")
        expect(page.locator("#clock")).to_contain_text("Version 1")
        page.evaluate("window.neverReloaded = true")
        return name

    return visit
