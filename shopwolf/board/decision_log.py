"""A shop's recent decisions. A floor sends thousands of reports a day, and their answers must not bury the rest."""

import json
import threading
from collections import deque
from typing import NamedTuple

from events.store import feed
from events.store.database import Database
from shopwolf.drawing.decisions import decision
from shopwolf.drawing.markup import Json, Markup

ENTRIES = 40
FOLDED_SHOWN = 5
SHOPS = 100


class Answer(NamedTuple):
    id: str
    events: tuple[tuple[str, str], ...]  # the source and id of each event that it accepts
    drawn: Markup


class Entry(NamedTuple):
    """`routine` is the type of the answers folded into it, of which `answers` holds the last few, newest first."""

    routine: str | None
    total: int
    answers: tuple[Answer, ...]


class DecisionLog:
    """Between two decisions, rejections fold into one entry, and so do answers that kept the plan with no S."""

    def __init__(self) -> None:
        self.cursor = "0"
        self.entries: deque[Entry] = deque(maxlen=ENTRIES)  # newest first

    def add(self, message: Json) -> None:
        decided = message["type"] == "schedule.published" or message["data"].get("disturbance_degree") is not None
        entry = Entry(None if decided else message["type"], 1, (_answer(message),))
        if entry.routine and (earlier := self._take(entry.routine)):
            entry = Entry(entry.routine, earlier.total + 1, (*entry.answers, *earlier.answers[:FOLDED_SHOWN]))
        self.entries.appendleft(entry)

    def _take(self, routine: str) -> Entry | None:
        for index, entry in enumerate(self.entries):
            if entry.routine is None:
                break
            if entry.routine == routine:
                del self.entries[index]
                return entry
        return None


def _answer(message: Json) -> Answer:
    data = message["data"]
    events = zip(data.get("sources", ()), data["causes"], strict=False)  # the first release gave no sources
    return Answer(message["id"], () if "errors" in data else tuple(events), decision(message, folded=True))


class DecisionLogs:
    """Each answer is read once, however many pages are open."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._logs: dict[str, DecisionLog] = {}

    def entries(self, shop: str) -> list[Entry]:
        with self._lock:
            try:
                log = self._caught_up(shop, self._logs.pop(shop, DecisionLog()))
            except feed.FellBehindError:
                log = self._caught_up(shop, DecisionLog())
            self._logs[shop] = log
            for oldest in list(self._logs)[:-SHOPS]:
                del self._logs[oldest]
            return list(log.entries)

    def _caught_up(self, shop: str, log: DecisionLog) -> DecisionLog:
        if log.entries and not self._still_kept(shop, log.cursor):
            log = DecisionLog()
        while found := feed.read_after(self._database, shop, log.cursor):
            for log.cursor, text in found:
                log.add(json.loads(text))
        return log

    def _still_kept(self, shop: str, cursor: str) -> bool:
        """Not so if the shop was removed and set up anew, or the server emptied."""
        return bool(self._database.redis.xrange(self._database.keys.shop("out", shop), cursor, cursor))
