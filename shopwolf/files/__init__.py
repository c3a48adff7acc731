"""Shops, orders, events and plans as files: JSON, JSON Lines, workbooks and CSV.

A spreadsheet is read in steps. `formats` gives each sheet as a grid of cells, `tables` finds in it the columns that the
`layout` describes, `cells` reads their values, and `from_sheets` puts those together. `to_sheets` is the way back.
"""

from shopwolf.files.column_names import read_column_names
from shopwolf.files.document import Document
from shopwolf.files.event_files import EventText, read_events
from shopwolf.files.exports import read_export
from shopwolf.files.options import ReadOptions
from shopwolf.files.order_files import holds_shop, read_orders
from shopwolf.files.reports import holds_reports, read_reports
from shopwolf.files.shop_files import read_shop
from shopwolf.files.tables.book import is_sheet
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
