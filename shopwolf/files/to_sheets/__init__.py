"""A shop or a plan as pages, ready to be written as a workbook or as CSV."""
