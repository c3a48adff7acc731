"""What waits in the service, and since when. Instants are the server's, in milliseconds."""

from dataclasses import dataclass
from typing import NamedTuple

from events.store.database import Database

DUE_WITHIN_MS = 60_000  # a shop that is due later than this waits only for a timer


class Wait(NamedTuple):
    """Events that have been taken from an inbox, and have no answer yet."""

    events: int
    since: int  # when the first of them arrived
    last_progress: int


class ShopWaits(NamedTuple):
    shop: str
    due: int
    inbox: int
    inbox_since: int
    solve: Wait | None
    replica: Wait | None
    fault: str  # why the shop cannot be served, if it cannot


@dataclass(frozen=True)
class Survey:
    instant: int
    unrouted: int
    unrouted_since: int
    last_routed: int
    last_answered: int
    solvers_busy: bool
    worker_fault: str  # why a policy worker cannot work, if one cannot
    shops: list[ShopWaits]

    @property
    def awaiting_turn(self) -> int:
        return self.unrouted + sum(shop.inbox for shop in self.shops)

    @property
    def unanswered(self) -> int:
        return self.awaiting_turn + sum(wait.events for wait in self._taken)

    @property
    def longest_wait_ms(self) -> int:
        """Of the oldest event with no answer."""
        arrivals = [shop.inbox_since for shop in self.shops] + [wait.since for wait in self._taken if wait.events]
        return self.instant - min(self.instant, self.unrouted_since, *arrivals)

    @property
    def _taken(self) -> list[Wait]:
        return [wait for shop in self.shops for wait in (shop.solve, shop.replica) if wait]


def survey(database: Database) -> Survey:
    instant, unrouted, since, routed, answered, busy, fault, rows = database.run("survey", DUE_WITHIN_MS)
    shops = [
        ShopWaits(shop.decode(), due, inbox, first, _wait(solve), _wait(replica), cause.decode())
        for shop, due, inbox, first, solve, replica, cause in rows
    ]
    return Survey(instant, unrouted, since, int(routed), int(answered), bool(busy), fault.decode(), shops)


def _wait(numbers: list[bytes]) -> Wait | None:
    return Wait(*map(int, numbers)) if numbers else None
