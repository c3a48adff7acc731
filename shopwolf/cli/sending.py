"""`send`: events, a shop, or a sheet of new orders or of reports."""

import contextlib
import json
import uuid
from argparse import Namespace

from domain.faults import InputError, refusal
from domain.wording import counted, orders_named
from events.address import parse
from events.store.database import Database
from events.store.shops import Shops
from shopwolf import story
from shopwolf.cli import options
from shopwolf.cli.printing import print_message
from shopwolf.cli.queueing import answer_to, deliver, only_shop
from shopwolf.cli.reading import load_orders, load_shop
from shopwolf.cli.reporting import send_reports
from shopwolf.files import Document, ReadOptions, holds_reports, holds_shop, is_sheet, read_events
from shopwolf.story import Json


def send(arguments: Namespace) -> None:
    path, database = arguments.file, options.settings_of(arguments).database()
    reading = options.read_options(arguments)
    if not (path.is_dir() or is_sheet(path)):
        if arguments.reports:
            raise refusal("--reports", "is for a .csv, .tsv or .xlsx file")
        events = read_events(path, reading)
        if len(events) == 1 and _is_shop(events[0]):
            _send_shop(Document(json.loads(events[0]), str(path)), database, arguments)
        else:
            for message in deliver(database, [(event.place, story.encoded(event)) for event in events], arguments):
                print_message(message, arguments.json)
    elif arguments.shop is None and not arguments.reports and (path.is_dir() or holds_shop(path)):
        _send_shop(load_shop(path, reading), database, arguments)
    else:
        _send_sheet(reading, database, arguments)


def _send_shop(shop: Document, database: Database, arguments: Namespace) -> None:
    _send_document(shop, story.configuring(shop.data, str(uuid.uuid4())), database, arguments)


def _send_sheet(reading: ReadOptions, database: Database, arguments: Namespace) -> None:
    """Orders may be queued for a shop that is itself still in the queue, so the shop need not exist yet."""
    if not (arguments.shop or Shops(database).names()):
        advice = "send the shop first. If this file is meant as the shop, give it a sheet named Settings or Stages"
        raise refusal(str(arguments.file), f"is read as orders or reports, but the service has no shop; {advice}")
    name = arguments.shop or only_shop(database, "--shop")
    if state := Shops(database).load(name).state:
        reading = reading.with_columns(state.shop.columns)
    if arguments.reports or holds_reports(arguments.file, reading):
        send_reports(name, reading, database, arguments)
        return
    sheet = load_orders(arguments.file, reading)
    if known := [order["id"] for order in sheet.data["orders"] if state and order["id"] in state.orders]:
        raise refusal(
            sheet.name,
            f"the shop already has {orders_named(known)}, of the {counted(len(sheet.data['orders']), 'order')} here. "
            "`send` takes new orders only; for an export of all open orders, use `shopwolf sync`",
        )
    event = {"id": str(uuid.uuid4()), "type": "order.inserted", "subject": name, "data": sheet.data}
    _send_document(sheet, event, database, arguments)


def _send_document(document: Document, event: Json, database: Database, arguments: Namespace) -> None:
    if answer := answer_to(event, document, database, arguments):
        print_message(answer, arguments.json, {event["id"]: document.name})


def _is_shop(text: str) -> bool:
    with contextlib.suppress(InputError):
        return parse(story.encoded(text)).keys() & {"stages", "type"} == {"stages"}
    return False
