"""The budget of evaluations and seconds, handed out in slices short enough for a deadline to hold."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

SLICE_WORK = 150_000  # operations placed in one slice: a millisecond or a few


class Slice(NamedTuple):
    evaluations: int
    done: float  # the share of its phase that has passed
    step: float  # what each evaluation adds to that, where it is known


class Budget:
    """Either limit may be infinite. Whoever evaluates calls `spend`."""

    def __init__(self, evaluations: float, deadline: float, slice_size: int, report: Callable[[], None]) -> None:
        self.spent = 0
        self._evaluations = evaluations
        self._began = time.perf_counter()
        self._deadline = deadline
        self._slice_size = slice_size
        self._report = report
        self._whole: Budget | None = None

    def part(self, share: float, at_most: float = math.inf) -> "Budget":
        """A budget of `share` of what is left. What it spends is spent here too, and what it leaves stays here."""
        now = time.perf_counter()
        evaluations = self.left if math.isinf(self.left) else math.ceil(self.left * share)
        part = Budget(min(evaluations, at_most), now + (self._deadline - now) * share, self._slice_size, self._report)
        part._whole = self
        return part

    def spend(self, evaluations: int) -> None:
        self.spent += evaluations
        if self._whole:
            self._whole.spend(evaluations)
        else:
            self._report()

    @property
    def left(self) -> float:
        return max(0, self._evaluations - self.spent)

    @property
    def done(self) -> float:
        """The share that is used, by whichever limit is nearer."""
        now = time.perf_counter()
        if not self.left or now >= self._deadline:
            return 1.0
        # Until something is spent the clock is left out, so that a generous time limit changes no answer.
        by_time = (now - self._began) / (self._deadline - self._began) if self.spent else 0.0
        return max(self.spent / self._evaluations, by_time)

    def slices(self, at_most: float = math.inf) -> Iterator[Slice]:
        """Slices of up to `at_most` evaluations in all. Each counts as spent when the next is asked for."""
        while at_most > 0 and (done := self.done) < 1:
            size = int(min(self._slice_size, self.left, at_most))
            yield Slice(size, done, 1 / self._evaluations)
            at_most -= size
            self.spend(size)
