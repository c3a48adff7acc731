import openpyxl
import pytest

from domain.faults import InputError


@pytest.fixture(autouse=True)
def _short_paths(tmp_path, monkeypatch):
    """Messages name files as they were given, so tests give them relative to here."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusals():
    """The faults that a call raises, as they are printed."""

    def call(function, *arguments):
        with pytest.raises(InputError) as raised:
            function(*arguments)
        return [str(fault) for fault in raised.value.faults]

    return call


@pytest.fixture
def workbook():
    """Saves sheets, given as lists of rows, as plant.xlsx. `edit` may change the workbook first."""

    def save(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save("plant.xlsx")
        return "plant.xlsx"

    return save
