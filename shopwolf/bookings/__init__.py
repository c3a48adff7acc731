"""From the rows of a sheet of reports to events.

A row tells of one stretch of work and its pieces, while events give an operation's totals so far. So each row that
the shop has not had yet is added to what the shop knows. `screening` names the rows and sets aside those that cannot be
sent, `tallies` shares a row's pieces among the batches, and `timeline` writes the events.
"""

from shopwolf.bookings.screening import Screened, screen
from shopwolf.bookings.timeline import SOURCE, events_for

__all__ = ["SOURCE", "Screened", "events_for", "screen"]
