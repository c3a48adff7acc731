"""All commands and their options. A command's module is imported only when it runs, to keep the others quick."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shopwolf.cli import options

SHOP_FILE = "a JSON file, an .xlsx workbook or a folder of CSV files"
ANY_SHOP = "a running shop's id (default: the only one), or a shop file"


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(prog="shopwolf", description="A live scheduler for hybrid flow shops.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"shopwolf {version('shopwolf')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _planning(commands)
    _service(commands)
    _feeding(commands)
    _questions(commands)
    _upkeep(commands)
    return parser


def _command(commands: Any, name: str, target: str, help: str, **defaults: Any) -> ArgumentParser:
    module, function = target.split(".")

    def run(arguments: Namespace) -> Any:
        return getattr(import_module(f"shopwolf.cli.{module}"), function)(arguments)

    parser: ArgumentParser = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
    parser.set_defaults(run=run, **defaults)
    return parser


def _planning(commands: Any) -> None:
    demo = _command(commands, "demo", "replaying.demo", "play a bundled shop through the real queue and workers")
    demo.add_argument(
        "example", nargs="?", choices=["gear", "week", "furnace", "gearworks"], default="gear", help="default: gear"
    )
    demo.add_argument("--board", action="store_true", help="play it slowly on the live board")
    options.add_board(demo)

    solve = _command(commands, "solve", "planning.solve", "make one plan, in this process")
    solve.add_argument("shop", type=Path, metavar="SHOP", help=SHOP_FILE)

    replay = _command(commands, "replay", "replaying.replay", "play your own shop and events through the queue")
    replay.add_argument("shop", type=Path, metavar="SHOP", help=SHOP_FILE)
    replay.add_argument("events", type=Path, metavar="EVENTS", help="JSON Lines, or - for standard input")
    replay.add_argument("--in-process", action="store_true", help="the same answers, without queue or workers")

    for parser in (demo, solve, replay):
        options.add_json(parser)
        options.add_out(parser)
        options.add_solver(parser)
    for parser in (demo, replay):
        options.add_server(parser, embedded=True)
        options.add_solvers(parser)
        options.add_logs(parser, "error")

    convert = _command(commands, "convert", "sheets.convert", "convert a shop between JSON, workbook and CSV folder")
    convert.add_argument("source", type=Path, metavar="SRC", help=SHOP_FILE)
    convert.add_argument("destination", type=Path, metavar="DEST", help=".json, .xlsx, or no extension for a folder")
    template = _command(commands, "template", "sheets.template", "write a filled-in shop to start from")
    template.add_argument(
        "destination", type=Path, nargs="?", default="shop.xlsx", metavar="DEST", help="default: shop.xlsx"
    )
    template.add_argument("--full", action="store_true", help="with every sheet: routes, crews, calendars and more")
    for parser in (solve, replay, convert):
        options.add_reading(parser)


def _service(commands: Any) -> None:
    up = _command(commands, "up", "serving.up", "run the whole service", until_interrupted=True)
    options.add_client(up, embedded=True)
    options.setting(up, "--data", "the embedded server's folder", "shopwolf-data", type=Path, metavar="DIR")
    options.setting(up, "--port", "the embedded server's port", 6379, type=options.PORT, metavar="N")
    options.add_solvers(up, 2)
    options.setting(up, "--no-board", "do not serve the board", action="store_true")
    options.add_board(up)
    options.add_worker(up)

    worker = _command(commands, "worker", "serving.worker", "run one role of the service", until_interrupted=True)
    worker.add_argument("role", choices=["policy", "solver"])
    options.add_client(worker)
    options.add_solvers(worker)
    options.add_worker(worker)

    board = _command(commands, "board", "serving.board", "serve the board and the HTTP API", until_interrupted=True)
    options.add_client(board)
    options.add_board(board)
    options.add_logs(board)
    board.add_argument("--host", dest="board_host", metavar="HOST", default=SUPPRESS, help="short for --board-host")
    board.add_argument(
        "--port", dest="board_port", metavar="N", default=SUPPRESS, type=options.PORT, help="short for --board-port"
    )


def _feeding(commands: Any) -> None:
    send = _command(commands, "send", "sending.send", "send events, a shop, or a sheet of new orders or reports")
    send.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="events as JSON or JSON Lines (- for standard input), a shop, or a sheet",
    )
    send.add_argument("--shop", metavar="ID", help="the shop that a sheet is for; default: the only one")
    send.add_argument("--reports", action="store_true", help="the sheet has reports, whatever its headings suggest")

    sync = _command(commands, "sync", "syncing.sync", "bring a shop's orders into line with an export of all open ones")
    sync.add_argument("file", type=Path, metavar="FILE", help="a sheet or JSON (- for standard input)")
    sync.add_argument("--shop", metavar="ID", help="default: the only one")
    sync.add_argument(
        "--dry-run", action="store_true", help="show the differences and their effect, and change nothing"
    )
    sync.add_argument("--force", action="store_true", help="even if it closes most orders, or the file looks cut off")

    retract = _command(commands, "retract", "retracting.retract", "take back a report, a sync or another event")
    retract.add_argument("shop", metavar="SHOP", help="the shop's id")
    retract.add_argument("event", nargs="?", metavar="EVENT", help="its id; without one, the latest events are listed")
    retract.add_argument("--top", type=options.COUNT, default=20, metavar="N", help="events to list; default 20")

    for parser in (send, sync):
        options.add_reading(parser)
    for parser in (send, sync, retract):
        options.add_waiting(parser)
        options.add_json(parser)
        options.add_client(parser)


def _questions(commands: Any) -> None:
    watch = _command(commands, "watch", "watching.watch", "print a shop's answers as they come", until_interrupted=True)
    watch.add_argument("shop", metavar="SHOP", help="the shop's id")
    watch.add_argument("--cursor", help="start after this stream id; 0 for the oldest kept. Default: the latest plan")

    plan = _command(commands, "plan", "watching.plan", "show or save a shop's latest plan")
    plan.add_argument("shop", metavar="SHOP", help="the shop's id")
    options.add_out(plan)

    worklist = _command(commands, "worklist", "listing.worklist", "show or save what one machine has to do")
    worklist.add_argument("shop", metavar="SHOP", help="the shop's id")
    worklist.add_argument("machine", metavar="MACHINE")
    worklist.add_argument("--day", type=options.day, metavar="DAY", help="today, tomorrow or a date")
    worklist.add_argument(
        "--shift", type=options.shift, metavar="FROM-UNTIL", help="such as 06:00-14:00, on --day or today"
    )
    for flag, name in (("--from", "start"), ("--until", "until")):
        worklist.add_argument(flag, dest=name, type=options.moment, metavar="TIME", help="hours, or a date and time")
    options.add_out(worklist, "the list as .csv or .xlsx")

    status = _command(commands, "status", "watching.status", "show workers, shops and what is waiting")

    quote = _command(
        commands, "quote", "asking.quote", "when could an order ship, or what would an event do? Changes nothing"
    )
    quote.add_argument("shop", nargs="?", metavar="SHOP", help=ANY_SHOP)
    quote.add_argument("--product", metavar="ID")
    quote.add_argument("--quantity", type=options.quantity, metavar="N")
    quote.add_argument("--due", metavar="TIME", help="hours, or a date")
    quote.add_argument("--orders", type=Path, metavar="FILE", help="a sheet of orders to quote together")
    quote.add_argument("--event", type=Path, metavar="FILE", help="events of any type, for a dry run")

    explain = _command(commands, "explain", "asking.explain", "why does an order finish when it does?")
    explain.add_argument("shop", metavar="SHOP", help="a running shop's id, or a shop file")
    explain.add_argument("order", metavar="ORDER")

    accuracy = _command(commands, "accuracy", "asking.accuracy", "how do reported times compare with the standards?")
    accuracy.add_argument("shop", nargs="?", metavar="SHOP", help=ANY_SHOP)
    accuracy.add_argument("--top", type=options.COUNT, default=20, metavar="N", help="rows in each table; default 20")

    for parser in (quote, explain, accuracy):
        parser.add_argument("--after", type=Path, metavar="EVENTS", help="with a shop file: replay these events first")
        options.add_reading(parser)
    for parser in (watch, plan, worklist, status, quote, explain, accuracy):
        options.add_json(parser)
        options.add_client(parser)


def _upkeep(commands: Any) -> None:
    health = _command(commands, "health", "upkeep.health", "exit 0 if events are being answered, and else say why not")
    health.add_argument(
        "role", nargs="?", choices=["policy", "solver", "board"], help="check only this one, on this host"
    )
    options.add_board(health)

    dead = _command(commands, "dead", "upkeep.dead", "list dead letters, or send them again")
    dead.add_argument("action", nargs="?", choices=["list", "resend"], default="list")
    dead.add_argument("entries", nargs="*", metavar="ENTRY", help="ids from the list")
    dead.add_argument("--all", action="store_true", help="resend all of them")
    dead.add_argument("--shop", metavar="ID", help="only this shop's")
    options.add_json(dead)

    export = _command(commands, "export", "upkeep.export", "write a shop's whole state as JSON")
    export.add_argument("shop", metavar="SHOP", help="the shop's id")
    export.add_argument("file", type=Path, nargs="?", metavar="FILE", help="default: standard output")

    restore = _command(commands, "import", "upkeep.restore", "store a shop that `export` wrote")
    restore.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument("--replace", action="store_true", help="overwrite the shop if it exists")

    for parser in (health, dead, export, restore):
        options.add_client(parser)
