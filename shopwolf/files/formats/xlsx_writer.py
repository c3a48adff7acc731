"""Pages as a workbook that is pleasant to open and to print."""

import io
import re
from datetime import date, datetime

from openpyxl import Workbook
from openpyxl.cell.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from domain.faults import refusal
from shopwolf.files.grid import Cell, Page, column_letters

_MAX_TEXT = 32_767
_MAX_COLUMNS = 16_384
_MAX_TITLE = 31
_WIDEST = 70
_NOTE_FONT = Font(name="Calibri", size=10, italic=True, color="595959")
_HEADING_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADING_FILL = PatternFill("solid", fgColor="2F4B66")
_LEFT = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
_RIGHT = Alignment(horizontal="right", vertical="top")
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def xlsx_bytes(pages: list[Page]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    taken = {"history"}  # Excel keeps this name for itself
    for page in pages:
        _fill(book.create_sheet(_title(page.name, taken)), page)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _title(name: str, taken: set[str]) -> str:
    """A sheet name that Excel accepts and that is not yet `taken`, in any case."""
    base = re.sub(r"[\\/?*:\[\]'\"]|[^ -\ud7ff]", "_", name).strip() or "_"
    title, copy = base[:_MAX_TITLE], 1
    while title.casefold() in taken:
        copy += 1
        title = f"{base[: _MAX_TITLE - len(str(copy)) - 3]} ({copy})"
    taken.add(title.casefold())
    return title


def _fill(sheet: Worksheet, page: Page) -> None:
    if len(page.headings) > _MAX_COLUMNS:
        raise refusal(f"sheet {page.name}", f"a workbook holds at most {_MAX_COLUMNS:,} columns; write CSV or JSON")
    _put(sheet, 1, 1, page.note).font = _NOTE_FONT
    for column, heading in enumerate(page.headings, 1):
        cells = {row: cell for row, cells in enumerate(page.rows, 3) if (cell := cells[column - 1]) is not None}
        is_text = any(isinstance(cell, str) for cell in cells.values())
        for row, cell in ({2: heading} | cells).items():
            _put(sheet, row, column, cell).alignment = _LEFT if is_text else _RIGHT
        sheet.cell(2, column).font = _HEADING_FONT
        sheet.cell(2, column).fill = _HEADING_FILL
        dimension = sheet.column_dimensions[column_letters(column)]
        dimension.width = min(_WIDEST, 4 + max(6, len(heading), *map(_width, cells.values())))
        if column == 1:  # so that an id typed below ours keeps its leading zeros
            dimension.number_format = "@" if is_text else "General"
    sheet.freeze_panes = "B3"
    sheet.print_title_rows = "1:2"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)


def _width(cell: Cell) -> int:
    return len(f"Mon {cell}" if isinstance(cell, date) else str(cell))


def _put(sheet: Worksheet, row: int, column: int, value: Cell) -> SheetCell:
    cell = sheet.cell(row, column)
    assert isinstance(cell, SheetCell)
    if isinstance(value, date):
        cell.value = value
        cell.number_format = "ddd yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "ddd yyyy-mm-dd"
    elif isinstance(value, str):
        text = _LOOKS_ESCAPED.sub("_x005F_", value)
        if len(text) > _MAX_TEXT:
            place = f"sheet {sheet.title}, cell {cell.coordinate}"
            raise refusal(place, f"a workbook's cell holds at most {_MAX_TEXT:,} characters; write CSV or JSON")
        cell.value = text
        cell.data_type = "s"  # openpyxl would take =1+1 for a formula
        cell.quotePrefix = text.startswith(("=", "+", "-", "@"))  # and so would Excel, once the cell is edited
        if column == 1:
            cell.number_format = "@"
    else:
        cell.value = repr(value)  # openpyxl would keep 16 of a float's 17 digits
        cell.data_type = "n"
    return cell
