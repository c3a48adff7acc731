"""A workbook's cells, read from its XML.

openpyxl's reader shows either formulas or their values, sees merged cells only when it loads everything,
and builds an object for each formatted empty cell. We need all three in one quick pass.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601
from openpyxl.utils.escape import unescape

from domain.faults import InputError, refusal
from shopwolf.files.cells.numerals import plain_number
from shopwolf.files.cells.text import clean
from shopwolf.files.grid import MAX_CELLS, Cell, Grid, Unreadable

_MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_TAGS = 2_000_000
_EMPTY_CELLS = re.compile(rb"<c r=[^<>]*+(?:(?<=/)>|></c>)")
_EMPTY_ROWS = re.compile(rb"<row r=[^<>]*+(?:(?<=/)>|></row>)")
_UNNUMBERED = re.compile(rb"<(?:c|row)(?! r=)[ />]")
_FORMAT_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]')
# Built-in formats that depend on the language, which openpyxl does not list.
_EAST_ASIAN_FORMATS = dict.fromkeys((*range(27, 37), *range(50, 59)), "ymd") | {32: "h:mm", 33: "h:mm:ss"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, LookupError, ValueError, RuntimeError, StopIteration)
_UNSAVED_FORMULA = Unreadable("holds a formula with no saved result; open the workbook in a spreadsheet and save it")


class Workbook:
    """Sheets are parsed when asked for, so that the planner's own sheets cost nothing."""

    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._unpacked = 0
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise refusal(self._name, "has a password or is in the old .xls format; save it as .xlsx with no password")
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
            book, links = self._xml(main), self._links(main)
            parts = dict(links.values())
            self._parts = {sheet.attrib["name"]: links[_link_id(sheet)][1] for sheet in book.iterfind("{*}sheets/*")}
            from_1904 = any(item.get("date1904") in ("1", "true") for item in book.iterfind("{*}workbookPr"))
            self._epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
            self._strings = list(map(_text, self._xml(parts["sharedStrings"]))) if "sharedStrings" in parts else []
            self._formats = _formats(self._xml(parts["styles"])) if "styles" in parts else {}

    @property
    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def grid(self, sheet_name: str) -> Grid:
        grid = Grid(f"{self._name}, sheet {sheet_name}", {})
        with self._refusing_damage():
            sheet = self._xml(self._parts[sheet_name])
            for row, column, element in _positions(sheet):
                if (cell := self._cell(element)) != "":
                    grid.rows.setdefault(row, {})[column] = cell
            _spread_merged(grid, [merge.attrib["ref"] for merge in sheet.iterfind("{*}mergeCells/*")])
        return grid

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except _DAMAGE:
            raise refusal(self._name, "is damaged or is not an .xlsx workbook; open it and save it as .xlsx") from None

    def _xml(self, part: str) -> Element:
        too_large = refusal(self._name, "is too large when unpacked; copy the filled cells into a new workbook")
        size = self._archive.getinfo(part).file_size
        self._unpacked += size
        if self._unpacked > _MAX_UNPACKED_BYTES:
            raise too_large
        with self._archive.open(part) as file:
            content = file.read(size)  # the stated size, which may be a lie, is also the most that is unpacked
        if not _UNNUMBERED.search(content):  # an unnumbered cell is placed by counting those before it
            content = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", content))
        if content.count(b"<") > _MAX_TAGS:
            raise too_large
        return fromstring(content)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _cell(self, element: Element) -> Cell:
        """The value, or empty text."""
        kind, value = element.get("t", "n"), element.findtext("{*}v")
        if kind == "inlineStr":
            return "".join(map(_text, element.iterfind("{*}is")))
        if not value:
            is_empty_result = kind == "str" and value is not None
            return _UNSAVED_FORMULA if element.find("{*}f") is not None and not is_empty_result else ""
        match kind:
            case "s":
                return self._strings[int(value)]
            case "b":
                return value in ("1", "true")
            case "e":
                return Unreadable(f"holds the error {value}; mend the formula or type the value")
            case "d":
                moment = from_ISO8601(value) or ""
                return datetime.combine(date.min, moment) - datetime.min if isinstance(moment, time) else moment
            case "n":
                return _as_shown(plain_number(value), self._formats.get(element.get("s", "0"), ""), self._epoch)
        return clean(unescape(value))


def _link_id(sheet: Element) -> str:
    return next(value for key, value in sheet.attrib.items() if key.endswith("}id"))


def _text(item: Element) -> str:
    """The runs of a text, without their phonetic guides."""
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return clean(unescape("".join(run.text or "" for run in runs)))


def _formats(styles: Element) -> dict[str, str]:
    """The bare number format of each style."""
    own = {int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in styles.iterfind("{*}numFmts/*")}
    codes = _EAST_ASIAN_FORMATS | BUILTIN_FORMATS | own
    return {
        str(index): _FORMAT_DECORATION.sub("", codes.get(int(style.get("numFmtId", 0)), "").lower()).partition(";")[0]
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
    }


def _positions(sheet: Element) -> Iterator[tuple[int, int, Element]]:
    row = 0
    for cells in sheet.iterfind("{*}sheetData/*"):
        row, column = int(cells.get("r", row + 1)), 0
        for element in cells.iterfind("{*}c"):
            row, column = _position(element.attrib["r"]) if "r" in element.attrib else (row, column + 1)
            yield row, column, element


def _position(reference: str) -> tuple[int, int]:
    if not re.fullmatch(r"[A-Za-z]{1,3}\d+", reference):
        raise ValueError(reference)
    return coordinate_to_tuple(reference)


def _as_shown(number: float, code: str, epoch: datetime) -> Cell:
    """A workbook keeps dates and durations as days; only the format tells them from numbers."""
    if re.fullmatch("00+", code) and isinstance(number, int):
        return str(number).zfill(len(code))
    is_date = re.search("[dy]|mmm", code) is not None
    if is_date and number < 366:
        return Unreadable(f"{number} is formatted as a date; format the cell as a number, or type a date")
    try:
        if is_date:
            moment = epoch + timedelta(seconds=round(number * 86400))
            return moment if "h" in code or moment.time() != time() else moment.date()
        if re.search("[hms]", code):
            return timedelta(days=number) or timedelta(microseconds=number > 0)  # a positive time stays positive
    except (OverflowError, ValueError):
        return Unreadable(f"{number} is too large for its date or time format; format the cell as a number")
    return number


def _spread_merged(grid: Grid, ranges: list[str]) -> None:
    """A cell merged downwards holds for each of its rows. One merged sideways belongs to no single column."""
    budget = MAX_CELLS
    for reference in ranges:
        first, _, last = reference.partition(":")
        (top, left), (bottom, right) = _position(first), _position(last or first)
        if (cell := grid.rows.get(top, {}).get(left)) is None:
            continue
        if (budget := budget - abs(bottom - top + 1) * max(1, right - left + 1)) < 0:
            raise refusal(grid.name, f"has too many merged cells, as at {reference}; unmerge them")
        across = Unreadable(f"is merged across columns ({reference}); unmerge it and fill in each cell")
        for row in filter(grid.rows.__contains__, range(top, bottom + 1)):
            grid.rows[row].update(dict.fromkeys(range(left + 1, right + 1), across) | {left: cell})
