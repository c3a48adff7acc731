"""Shops, orders, events and plans as files: JSON, JSON Lines, workbooks and CSV.

A spreadsheet is read in steps: `book` finds its sheets, `csv_text` or `xlsx_reader` gives each as a `grid`,
`table` turns that into values by the `layout`, and `from_sheets` puts them together. `to_sheets` is the way back.
"""

from shopwolf.files.document import Document
from shopwolf.files.event_files import EventText, read_events
from shopwolf.files.exports import read_export
from shopwolf.files.options import ReadOptions
from shopwolf.files.reading import holds_shop, is_sheet, read_column_names, read_orders, read_shop
from shopwolf.files.reports import holds_reports, read_reports
from shopwolf.files.template import template_bytes, write_template
from shopwolf.files.work_lists import work_list
from shopwolf.files.writing import plan_bytes, work_list_bytes, write_plan_table, write_shop

__all__ = [
    "Document",
    "EventText",
    "ReadOptions",
    "holds_reports",
    "holds_shop",
    "is_sheet",
    "plan_bytes",
    "read_column_names",
    "read_events",
    "read_export",
    "read_orders",
    "read_reports",
    "read_shop",
    "template_bytes",
    "work_list",
    "work_list_bytes",
    "write_plan_table",
    "write_shop",
    "write_template",
]
