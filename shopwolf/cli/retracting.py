"""`retract`: listing the events that can be taken back, and taking one back."""

import uuid
from argparse import Namespace

from domain.faults import refusal, suggestion
from events import views
from events.store.shops import Shops
from shopwolf import questions
from shopwolf.cli import options
from shopwolf.cli.printing import print_message, when
from shopwolf.cli.queueing import answer_to
from shopwolf.cli.terminal import print_json, say, table_of_columns
from shopwolf.files import Document
from shopwolf.story import Json


def retract(arguments: Namespace) -> None:
    database = options.settings_of(arguments).database()
    events = views.retractable(questions.current_state(Shops(database), arguments.shop))
    if arguments.event is None:
        _list(events[: arguments.top], arguments.json)
        return
    if not (named := [event for event in events if event["id"] == arguments.event]):
        hint = suggestion(arguments.event, (event["id"] for event in events))
        raise refusal(arguments.event, f"is not among the events that can be taken back{hint}")
    data = {field: named[0][field] for field in ("id", "source")}  # the latest, if several sources have used the id
    event = {"id": str(uuid.uuid4()), "type": "event.retracted", "subject": arguments.shop, "data": data}
    if answer := answer_to(event, Document(data, arguments.event), database, arguments):
        print_message(answer, arguments.json, {event["id"]: "retract"})


def _list(events: list[Json], as_json: bool) -> None:
    if as_json:
        for event in events:
            print_json(event)
    elif events:
        table_of_columns(
            [
                ("Event", [event["id"] for event in events]),
                (">At", [when(event, "at") for event in events]),
                ("What it did", [event["summary"] for event in events]),
                ("First take back", [event["blocked_by"] for event in events]),
            ]
        )
    else:
        say("There is no event to take back.")
