"""Conversion between real time and the working time of one calendar."""

import numpy as np

from domain.solver.general.problem import GeneralProblem
from domain.solver.problem import Ints


def open_spans(problem: GeneralProblem, calendar: int) -> tuple[Ints, Ints]:
    """The starts and ends of a calendar's spans, from the shop's start on."""
    rows = slice(problem.span_first[calendar], problem.span_first[calendar + 1])
    starts, ends = problem.span_start[rows], problem.span_end[rows]
    return np.maximum(starts[ends > 0], 0), ends[ends > 0]


class WorkingTime:
    """The shop's calendar as a clock that stands still in the breaks, and reads 0 at the shop's start."""

    def __init__(self, problem: GeneralProblem) -> None:
        self._starts, ends = open_spans(problem, problem.shop_calendar)
        self._lengths = ends - self._starts
        self._worked_before = np.cumsum(self._lengths) - self._lengths
        self.has_breaks = bool(self._starts[-1] > problem.now)

    def worked(self, instants: Ints) -> Ints:
        span = np.maximum(np.searchsorted(self._starts, instants, "right") - 1, 0)
        return self._worked_before[span] + np.clip(instants - self._starts[span], 0, self._lengths[span])

    def start_at(self, worked: Ints) -> Ints:
        """The instants at which work starts: after a break, where the clock reads the same on both sides of one."""
        span = np.searchsorted(self._worked_before, worked, "right") - 1
        return self._starts[span] + worked - self._worked_before[span]

    def end_at(self, worked: Ints) -> Ints:
        """The instants at which work ends: before such a break."""
        return self.start_at(worked - 1) + 1
