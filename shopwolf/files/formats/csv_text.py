"""CSV in and out."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice

from domain.faults import refusal
from shopwolf.files.cells.text import clean
from shopwolf.files.formats.decoding import decode
from shopwolf.files.grid import MAX_CELLS, Cell, Grid, Page

CSV_SUFFIXES = (".csv", ".tsv")
_DELIMITERS = ",;\t|"
_SAMPLE_SIZE = 100_000
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?\s*?$', re.IGNORECASE | re.MULTILINE)
# A spreadsheet runs such text as a formula unless an apostrophe comes first. Text that already begins with
# apostrophes gets one more, so that taking one off is always right.
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep the zeros of ="00123"


HeadingScore = Callable[[dict[int, Cell]], int]  # how many of the expected headings a row has


def read_csv(content: bytes, name: str, encoding: str | None, score: HeadingScore, warnings: list[str]) -> Grid:
    """Rows are numbered as a spreadsheet shows them."""
    text = decode(content, name, encoding, warnings)
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _score(text[:_SAMPLE_SIZE], candidate, score))
    rows: dict[int, dict[int, Cell]] = {}
    number = count = 0
    widths = []
    try:
        for number, record in enumerate(_records(text, delimiter, strict=True), 1):
            if any(record) and (cells := _cells(record)):
                rows[number] = cells
                widths.append(len(record))
                if (count := count + len(cells)) > MAX_CELLS:
                    raise refusal(name, f"has more than {MAX_CELLS:,} filled cells")
    except csv.Error as error:
        advice = "look for a quote that is not closed; one inside a quoted value is written twice"
        raise refusal(f"{name}, row {number + 1}", f"is not valid CSV ({error}); {advice}") from None
    if text.endswith(("\n", "\r")) or len(widths) < 2:
        return Grid(name, rows, delimiter)
    # Some programs leave out a row's last empty cells, so a short row tells something only among even ones.
    is_short = len(set(widths[-10:-1])) == 1 and widths[-1] < widths[-2]
    return Grid(name, rows, delimiter, "short row" if is_short else "no line break")


def _records(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _score(sample: str, delimiter: str, score: HeadingScore) -> tuple[int, int]:
    """The right delimiter is the one that brings out the headings, and then the most cells beside them."""
    rows = [_cells(record) for record in islice(filter(any, _records(sample, delimiter, strict=False)), 50)]
    return max(((score(cells), len(cells)) for cells in rows), default=(0, 0))


def _cells(record: list[str]) -> dict[int, Cell]:
    return {column: text for column, raw in enumerate(record, 1) if raw and (text := _unguarded(clean(raw)))}


def _unguarded(text: str) -> str:
    if formula := _TEXT_FORMULA.fullmatch(text):
        return formula[1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(page: Page) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_written, page.headings))
    writer.writerows(map(_written, row) for row in page.rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8. It trips simpler programs, so it is left out where it can be.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _written(cell: Cell | None) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    if isinstance(cell, date):
        return cell.isoformat()
    return "" if cell is None else str(cell)
