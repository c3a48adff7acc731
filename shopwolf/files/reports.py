"""A sheet of the floor's reports, as an MES exports them: one row for each stretch of work."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

from domain.faults import refusal
from shopwolf.files import layout
from shopwolf.files.cells.kinds import Kind
from shopwolf.files.grid import shown
from shopwolf.files.options import NO_OPTIONS, ReadOptions
from shopwolf.files.tables.book import open_tabs, read_tab, sheet_among
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.headings import fields_headed
from shopwolf.files.tables.names import Column, Sheet, named
from shopwolf.files.tables.table import Row

When = datetime | float  # a date and time, or working hours

_GOOD_NAMES = "good qty, qty good, good quantity, good pieces, yield, done, pieces done, qty completed, quantity, qty"
_SCRAP_NAMES = "scrapped, scrap qty, qty scrap, scrap quantity, rejects, rejected, qty rejected"
REPORTS = Sheet(
    "Reports",
    "bookings, confirmations",
    "",
    (
        layout.ORDER,
        replace(layout.STEP, aliases=f"{layout.STEP.aliases}, stage, activity"),
        layout.BATCH,
        Column("Machine", "machine id, resource", "machine", Kind.TEXT),
        Column("Start", "start time, started, started at, start at, start timestamp, from", "start", Kind.STAMP),
        Column("End", "end time, ended, ended at, end at, end timestamp, finish, until, to", "end", Kind.STAMP),
        Column("Good", _GOOD_NAMES, "good", Kind.NUMBER),
        Column("Scrap", _SCRAP_NAMES, "scrap", Kind.NUMBER),
        Column("Final", "final confirmation, step finished", "final", Kind.FLAG, advanced=True),
        Column("Start date", "date", "start_date", Kind.DATE, advanced=True),
        Column("End date", "", "end_date", Kind.DATE, advanced=True),
    ),
    exported=True,
)
# An export may give the order's quantity beside the good pieces. It then says nothing of this stretch of work.
_ORDERED_PIECES = ("quantity", "qty")
_ONLY_GOOD = Column("Good", _GOOD_NAMES.removesuffix(", quantity, qty"), "good", Kind.NUMBER)


@dataclass(frozen=True, slots=True)
class Booking:
    """One row. `good` and `scrap` are the pieces of this stretch alone, and `final` says that the step ends with it."""

    order: str
    step: str
    batch: int | None
    machine: str | None
    start: When | None
    end: When | None
    good: float | None
    scrap: float | None
    final: bool | None
    row: Row

    def place(self, field: str = "") -> str:
        return self.row.fields[field].place if field in self.row.fields else self.row.place


def holds_reports(path: str | Path, options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether a sheet file has reports, as against orders. Those too may name a step, a machine and a start."""
    tabs = open_tabs(Path(path), Findings())
    tab = (
        None
        if len(tabs) > 1 and any(named(t.name, [layout.ORDERS]) for t in tabs)
        else sheet_among(tabs, REPORTS, options)
    )
    if tab is None or named(tab.name, [REPORTS]):
        return tab is not None
    grid = tab.load(REPORTS, options)
    as_reports, as_orders = (fields_headed(grid, sheet, options) for sheet in (REPORTS, layout.ORDERS))
    if "order" not in as_reports or as_reports.isdisjoint(("start", "end", "start_date", "end_date")):
        return False
    could_be_orders = {"product", "quantity"} <= as_orders
    return (
        not could_be_orders
        or ("step" in as_reports and "scrap" in as_reports)
        or ({"step", "machine", "end"} <= as_reports and "due" not in as_orders)
    )


def read_reports(path: str | Path, options: ReadOptions = NO_OPTIONS) -> tuple[list[Booking], list[str]]:
    """The rows, and the warnings about them."""
    findings = Findings()
    if not (tab := sheet_among(open_tabs(Path(path), findings), REPORTS, options)):
        raise refusal(str(path), "has several sheets; name the one with the reports Reports")
    if fields_headed(tab.load(REPORTS, options), replace(REPORTS, columns=(_ONLY_GOOD,)), options):
        options = options.with_columns(dict.fromkeys(_ORDERED_PIECES, "#"))
    table = read_tab(tab, REPORTS, options, findings)
    bookings = [_booking(row, findings) for row in table.rows]
    if table.grid.ending == "short row":
        message = "the file ends in the middle of this row, so it looks cut off; export it again"
        findings.refuse(f"{tab.place}, row {max(table.grid.rows)}", message)
    times = {isinstance(at, datetime): b for b in bookings for at in (b.start, b.end) if at is not None}
    if len(times) > 1:
        findings.refuse(times[False].place(), "gives working hours where the sheet has dates; write a date and a time")
    uncounted = [b for b in bookings if b.end is not None and b.good is None and b.final is None]
    if uncounted and any(b.good is not None for b in bookings):
        advice = "the last such row of a step is taken to finish it; write 0 if no pieces were made"
        findings.warn(uncounted[0].place("good"), f"has no count, and {advice}")
    return bookings, list(findings.document({}, str(path)).warnings)


def _booking(row: Row, findings: Findings) -> Booking:
    faults = len(findings.faults)
    start = _when(row, "start", row.value("start_date"), findings)
    end = _when(row, "end", row.value("end_date"), findings, beside=start)
    is_sound = faults == len(findings.faults) and not any(findings.has_refused(e.place) for e in row.fields.values())
    if is_sound and start is None and end is None:
        findings.refuse(row.place, "has no time; fill in Start, End or both")
    for field, least in (("good", 0), ("scrap", 0), ("batch", 1)):
        if (value := row.value(field)) is None:
            continue
        if isinstance(value, str) or value < least or (field == "batch" and value != int(value)):
            kind = "whole number" if field == "batch" else "number"
            findings.refuse(row.fields[field].place, f"must be a {kind} of at least {least} (got {shown(value)})")
    values = {field: row.value(field) for field in ("order", "step", "batch", "machine", "good", "scrap", "final")}
    return Booking(**values, start=start, end=end, row=row)


def _when(row: Row, field: str, day: str | None, findings: Findings, beside: When | None = None) -> When | None:
    """A time of day takes its date from the column of dates. An end with none is the next such time after the start."""
    value, place = row.value(field), row.fields[field].place if field in row.fields else row.place
    if value is None and day and "T" in day:
        value, place = day, row.fields[f"{field}_date"].place
    try:
        if isinstance(value, timedelta) and day:
            return datetime.combine(date.fromisoformat(day[:10]), time()) + value
        if isinstance(value, timedelta) and isinstance(beside, datetime):
            moment = datetime.combine(beside.date(), time(), beside.tzinfo) + value
            return moment if moment >= beside else moment + timedelta(days=1)
        if isinstance(value, str) and "T" in value:
            return datetime.fromisoformat(value)
    except (ValueError, OverflowError):
        findings.refuse(place, f"there is no such date or time as {shown(day or value)}")
        return None
    if isinstance(value, timedelta):
        findings.refuse(place, "is a time of day with no date; write both in the cell, or add a column Date")
    elif isinstance(value, str) or (day and field not in row.fields):
        findings.refuse(place, "has a date with no time of day; write both, as in 2026-11-07 16:00")
    elif day and value is not None:
        findings.refuse(place, f"{shown(value)} is not a time of day; write it as 08:30")
    else:
        return None if value is None else float(value)
    return None
