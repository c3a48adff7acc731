"""Shops, orders, events and plans as files: JSON, JSON Lines, workbooks and CSV."""

from shopwolf.files.document import Document
from shopwolf.files.event_files import EventText, read_events
from shopwolf.files.options import ReadOptions
from shopwolf.files.reading import is_sheet, read_shop

__all__ = ["Document", "EventText", "ReadOptions", "is_sheet", "read_events", "read_shop"]
