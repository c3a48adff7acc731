"""`send` with a sheet of the floor's reports."""

from argparse import Namespace
from collections.abc import Iterable, Mapping

from domain.faults import Fault, InputError
from domain.wording import counted
from events.address import address_of
from events.store import feed
from events.store.database import Database
from events.store.shops import Shops
from shopwolf import bookings, questions, story
from shopwolf.cli.printing import causes_of, print_figures
from shopwolf.cli.queueing import deliver
from shopwolf.cli.reading import warn
from shopwolf.cli.terminal import note, print_json, say
from shopwolf.files import ReadOptions, read_reports
from shopwolf.story import Json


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
    if entries:
        faults += _print_answers(deliver(database, entries, arguments), places, arguments.json)
    new = sum(row.is_new for row in screened.rows)
    earlier = f"; the shop has had {counted(len(screened.rows) - new, 'row')} before" * (new < len(screened.rows))
    note(f"Sent {counted(new, 'row')} as {counted(len(events), 'event')}{earlier}.")
    if faults:
        raise InputError(dict.fromkeys(faults))


def _print_answers(messages: Iterable[Json], places: Mapping[str, str], as_json: bool) -> list[Fault]:
    """A sheet has many rows, so each answer gets one line. Returns the faults of those that were rejected."""
    faults, plan = [], None
    for message in messages:
        causes, rejected = causes_of(message, places), message["type"] == "event.rejected"
        if rejected:
            faults += [Fault(causes, str(fault)) for fault in story.errors_of(message).faults]
        if as_json:
            print_json(message)
        elif not rejected:
            say(f"{causes}: {message['data']['reason']}")
            plan = message["data"] if message["type"] == "schedule.published" else plan
    if plan:
        say(f"The plan is now version {plan['version']}:", "bold")
        print_figures(plan)
    return faults
