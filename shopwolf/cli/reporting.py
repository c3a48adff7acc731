"""`send` with a sheet of the floor's reports."""

from argparse import Namespace

from domain.faults import Fault, InputError
from domain.wording import counted
from events.address import address_of
from events.store import feed
from events.store.database import Database
from events.store.shops import Shops
from shopwolf import bookings, questions, story
from shopwolf.cli.printing import print_message
from shopwolf.cli.queueing import deliver
from shopwolf.cli.reading import warn
from shopwolf.cli.terminal import note
from shopwolf.files import ReadOptions, read_reports


def send_reports(shop: str, reading: ReadOptions, database: Database, arguments: Namespace) -> None:
    """Rows that cannot be sent, or are rejected, hold up no others. They are raised together at the end."""

    def was_sent(event_id: str) -> bool:
        return feed.was_seen(
            database, address_of(story.encoded({"id": event_id, "source": bookings.SOURCE, "subject": shop}))
        )

    rows, warnings = read_reports(arguments.file, reading)
    state = questions.current_state(Shops(database), shop)
    screened = bookings.screen(rows, state, was_sent)
    warn([*warnings, *screened.warnings])
    events, faults = bookings.events_for(screened.rows, state), screened.faults
    places = {event["id"]: row.place() for row, event in events}
    entries = [(places[event["id"]], story.encoded(event)) for _, event in events]
    for message in deliver(database, entries, arguments) if entries else ():
        rejected = message["type"] == "event.rejected"
        if rejected:
            place = places[message["data"]["causes"][0]]
            faults += [Fault(place, str(fault)) for fault in story.errors_of(message).faults]
        if arguments.json or not rejected:
            print_message(message, arguments.json, places)
    new = sum(row.is_new for row in screened.rows)
    earlier = f"; the shop has had {counted(len(screened.rows) - new, 'row')} before" * (new < len(screened.rows))
    note(f"Sent {counted(new, 'row')} as {counted(len(events), 'event')}{earlier}.")
    if faults:
        raise InputError(dict.fromkeys(faults))
