"""A live scheduler for hybrid flow shops.

The names below are the whole public Python API; every other module, here and in `domain`, `events` and `workers`, is
internal. Shops, events and answers are plain dictionaries in the form of the JSON messages.
"""

from domain.faults import Fault, InputError
from events.store.feed import FellBehindError
from shopwolf.client import Client, Update
from shopwolf.local import replay, solve

__all__ = ["Client", "Fault", "FellBehindError", "InputError", "Update", "replay", "solve"]
