"""Keeping Python's garbage collector out of the way of a large plan."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

SELDOM = 50_000  # new objects between two collections


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A plan is many small objects and no cycles. Scanning them at the usual rate takes a quarter of the time."""
    usual = gc.get_threshold()
    if raised := 0 < usual[0] < SELDOM:
        gc.set_threshold(SELDOM)
    try:
        yield
    finally:
        if raised:
            gc.set_threshold(*usual)
