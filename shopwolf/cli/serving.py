"""`up`, `worker` and `board`: the commands that run until they are stopped."""

import signal
import threading
import time
from argparse import Namespace
from typing import NamedTuple

import structlog

from domain.faults import refusal
from events.store.database import redacted
from shopwolf.cli import options
from shopwolf.cli.compiling import compile_for_workers
from shopwolf.cli.terminal import note, working
from shopwolf.service import Service, running
from workers.logs import configure_logs
from workers.ports import free_port, is_listening, is_loopback


class BoardAddress(NamedTuple):
    host: str
    port: int
    token: str | None
    view_token: str | None = None
    report_token: str | None = None

    @property
    def reachable_host(self) -> str:
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)

    @property
    def url(self) -> str:
        host = self.reachable_host
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/"


def up(arguments: Namespace) -> None:
    address = None if arguments.no_board else board_address(arguments)
    settings, data = options.settings_of(arguments), None if arguments.redis else arguments.data
    with running(settings, child_variables(arguments, address), data, arguments.port) as service:
        compile_for_workers()
        with working("Starting"):
            if address:
                start_board(service, address)
            service.wait_until_ready()
        url = redacted(service.settings.redis)
        note(f"Shopwolf is up. Events go to the stream {settings.prefix}:events at {url}")
        if address:
            note(f"The board is at {address.url}")
        note("Ctrl-C stops it.")
        while True:
            service.supervisor.tend()
            time.sleep(0.1)


def worker(arguments: Namespace) -> int:
    configure_logs(arguments.log_level, arguments.log_format, arguments.redis)
    settings = options.settings_of(arguments)
    if arguments.role == "solver":
        from workers.solver_worker import run_solver_worker

        return run_solver_worker(settings)
    from workers.policy_worker import PolicyWorker

    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    PolicyWorker(settings).run(stop)
    return 0


def board(arguments: Namespace) -> None:
    configure_logs(arguments.log_level, arguments.log_format, arguments.redis)
    address = board_address(arguments)
    from shopwolf.board import serve

    structlog.get_logger().info("board ready", url=address.url)
    serve(options.settings_of(arguments).database(), *address)


def board_address(arguments: Namespace) -> BoardAddress:
    host, wanted = arguments.board_host, arguments.board_port
    if not is_loopback(host) and not arguments.board_token:
        raise refusal("--board-host", f"{host} is not loopback, so it needs --board-token or SHOPWOLF_BOARD_TOKEN")
    tokens = _board_tokens(arguments)
    port = free_port(options.BOARD_PORT, host) or free_port(0, host) if wanted is None else free_port(wanted, host)
    if port is None:
        raise refusal("--board-port", f"cannot listen on {host}:{wanted or options.BOARD_PORT}; is it in use?")
    return BoardAddress(host, port, *tokens)


def _board_tokens(arguments: Namespace) -> list[str | None]:
    flags = ("--board-token", "--board-view-token", "--board-report-token")
    tokens = [
        token or None for token in (arguments.board_token, arguments.board_view_token, arguments.board_report_token)
    ]
    for index, token in enumerate(tokens):
        if token and not tokens[0]:
            raise refusal(flags[index], "needs --board-token too; without that, anyone may do everything")
        if token and (first := tokens.index(token)) != index:
            raise refusal(flags[index], f"must differ from {flags[first]}")
    return tokens


def start_board(service: Service, address: BoardAddress) -> None:
    service.start("board", "board")
    while not is_listening(address.reachable_host, address.port):
        service.pause(0.05)


def child_variables(arguments: Namespace, address: BoardAddress | None) -> dict[str, str]:
    """Also sets up this process's own log, to match its children's."""
    configure_logs(arguments.log_level, arguments.log_format, arguments.redis or "")
    given = {"LOG_LEVEL": arguments.log_level, "LOG_FORMAT": arguments.log_format}
    if address:
        given |= {"BOARD_HOST": address.host, "BOARD_PORT": address.port, "BOARD_TOKEN": address.token}
        given |= {"BOARD_VIEW_TOKEN": address.view_token, "BOARD_REPORT_TOKEN": address.report_token}
    return {f"SHOPWOLF_{name}": str(value) for name, value in given.items() if value is not None}
