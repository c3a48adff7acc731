"""The shop's calendar and its named ones, from Shifts and Holidays."""

from domain.faults import suggestion
from shopwolf.files.cells.kinds import ALWAYS
from shopwolf.files.document import Record
from shopwolf.files.grid import shown
from shopwolf.files.tables.findings import Findings
from shopwolf.files.tables.table import Row, Table


def add_shifts(shop: Record, table: Table, findings: Findings) -> None:
    findings.places["calendar"] = findings.places["calendar.shifts"] = findings.places["calendars"] = table.grid.name
    for row in table.rows:
        days, times = row.value("days"), {"From": row.value("from"), "Until": row.value("until")}
        if not days and any(times.values()):
            findings.refuse(row.place, f"'{ALWAYS}' takes no From and Until; for a shift on every day write Mon-Sun")
        elif days and (missing := [title for title, time in times.items() if time is None]):
            _refuse_missing(row, missing, findings)
        else:
            path, calendar = _calendar(shop, row, findings)
            for day in days:
                shifts = calendar.setdefault("shifts", {}).setdefault(day, [])
                shift = f"{path}.shifts.{day}[{len(shifts)}]"
                findings.places[shift] = row.place
                findings.places[f"{shift}[0]"] = row.fields["from"].place
                findings.places[f"{shift}[1]"] = row.fields["until"].place
                shifts.append(list(times.values()))
    # A calendar with no shifts is open at all hours, so one that says both cannot be read.
    for row in table.rows:
        if not row.value("days") and _calendar(shop, row, findings)[1].get("shifts"):
            findings.refuse(row.fields["days"].place, f"is '{ALWAYS}', but other rows give this calendar shifts")


def add_holidays(shop: Record, table: Table, findings: Findings) -> None:
    findings.places["calendar.holidays"] = table.grid.name
    shifts_were_read = not findings.faults
    for row in table.rows:
        name, known = row.value("calendar"), shop.get("calendars", {})
        if name is not None and name not in known and shifts_were_read:
            advice = suggestion(name, known) or f"; give it shifts, or a row whose Days are '{ALWAYS}'"
            findings.refuse(row.fields["calendar"].place, f"Shifts has no calendar {shown(name)}{advice}")
            continue
        path, calendar = _calendar(shop, row, findings)
        holidays = calendar.setdefault("holidays", [])
        findings.places[f"{path}.holidays[{len(holidays)}]"] = row.fields["date"].place
        holidays.append(row.value("date"))


def _calendar(shop: Record, row: Row, findings: Findings) -> tuple[str, Record]:
    """The path and the record of the calendar that a row belongs to."""
    if (name := row.value("calendar")) is None:
        return "calendar", shop.setdefault("calendar", {})
    findings.places.setdefault(f"calendars.{name}", row.fields["calendar"].place)
    return f"calendars.{name}", shop.setdefault("calendars", {}).setdefault(name, {})


def _refuse_missing(row: Row, titles: list[str], findings: Findings) -> None:
    for title in titles:
        place = entry.place if (entry := row.fields.get(title.lower())) else row.place
        if not findings.has_refused(place):
            findings.refuse(place, f"has no value; fill in {title}, or remove the row")
