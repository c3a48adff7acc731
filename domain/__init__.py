"""Scheduling rules, free of I/O: time comes in as an argument. Internal; the public API is `shopwolf`."""
