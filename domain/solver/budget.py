"""The budget of evaluations and seconds, handed out in slices short enough for a deadline to hold."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from domain.solver.problem import Search

SLICES_A_SECOND = 500  # roughly


def deadline_of(search: Search) -> float:
    """When a search that begins now has to end, by `time.perf_counter`."""
    return math.inf if search.time_limit is None else time.perf_counter() + search.time_limit


def evaluations_of(search: Search, default: float) -> float:
    """The search's own limit. With neither that nor a time limit, it is its share of the `default`."""
    if search.evaluations is not None:
        return search.evaluations
    return math.inf if search.time_limit is not None else max(1, round(default * search.share))


class Slice(NamedTuple):
    evaluations: int
    done: float  # the share of its budget that is used
    step: float  # what each evaluation adds to that, as far as is known


class Budget:
    """Either limit may be infinite. `rate` is a rough number of evaluations a second, which is never measured."""

    def __init__(
        self, evaluations: float, deadline: float, rate: float, report: Callable[[float], None] | None
    ) -> None:
        self.spent = 0
        self._evaluations = evaluations
        self._began = time.perf_counter()
        self._deadline = deadline
        self._rate = rate
        self._report = report
        self._whole: Budget | None = None
        self._reserve: Budget | None = None

    def part(self, share: float, at_most: float = math.inf) -> "Budget":
        """A budget of `share` of what is left. What it spends is spent here too, and what it leaves stays here."""
        now = time.perf_counter()
        evaluations = self.left if math.isinf(self.left) else math.ceil(self.left * share)
        return self._within(min(evaluations, at_most), now + (self._deadline - now) * share)

    def split(self, count: int) -> Iterator["Budget"]:
        """Equal parts, each made when it is asked for; fewer if the budget runs out."""
        for remaining in range(count, 0, -1):
            if self.done < 1:
                yield self.part(1 / remaining)

    def single(self) -> "Budget":
        """One evaluation, even if nothing is left: a solve always returns a plan."""
        return self._within(1, math.inf)

    def with_reserve(self, reserve: "Budget") -> "Budget":
        """What is left here and in `reserve`, which is touched only once this budget has run out."""
        both = self._within(self.left + reserve.left, self._deadline)
        both._reserve = reserve
        return both

    def _within(self, evaluations: float, deadline: float) -> "Budget":
        part = Budget(evaluations, deadline, self._rate, None)
        part._whole = self
        return part

    @property
    def left(self) -> float:
        return max(0, self._evaluations - self.spent)

    @property
    def expected(self) -> float:
        """About how many more evaluations there will be."""
        return min(self.left, max(0.0, self._deadline - time.perf_counter()) * self._rate)

    @property
    def done(self) -> float:
        """The share that is used, by whichever limit is nearer."""
        now = time.perf_counter()
        if not self.left or now >= self._deadline:
            return 1.0
        # Until something is spent the clock is left out, so that a generous time limit changes no answer.
        by_time = (now - self._began) / (self._deadline - self._began) if self.spent else 0.0
        return max(self.spent / self._evaluations, by_time)

    def slices(self, at_most: float = math.inf, cost: float = 1.0, multiple: int = 1) -> Iterator[Slice]:
        """Spend up to `at_most` evaluations, each `cost` times as slow as usual, in slices of a whole `multiple`."""
        whole = max(1.0, min(self._evaluations, (self._deadline - self._began) * self._rate / cost))
        longest = max(multiple, self._rate / SLICES_A_SECOND / cost)
        while at_most and (done := self.done) < 1:
            affordable = max(multiple, self.expected / min(cost, 1))
            if not (size := int(min(longest, self.left, at_most, affordable)) // multiple * multiple):
                return
            at_most -= size
            self._spend(size)
            yield Slice(size, done, min(1 / whole, (1 - done) / size))

    def _spend(self, evaluations: int) -> None:
        self.spent += evaluations
        if self._whole and self._reserve and (excess := int(max(0, evaluations - self._whole.left))):
            self._reserve._spend(excess)
            evaluations -= excess
        if self._whole:
            self._whole._spend(evaluations)
        if self._report:
            self._report(self.done)
