"""Reported times against the standard ones. Only work whose start and end were both reported counts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from statistics import median
from typing import NamedTuple, TypeVar

from domain.model.orders import Segment
from domain.model.plan import Operation, runs
from domain.model.state import Report, State

K = TypeVar("K")


class Sample(NamedTuple):
    """One operation's work on one machine."""

    product: str
    step: str
    machine: str
    start: int
    end: int
    standard: float
    reported: int


class Comparison(NamedTuple):
    operations: int
    standard: float
    reported: int
    median_ratio: float


def samples(state: State) -> list[Sample]:
    """From the plan, and from the finished work that the shop still remembers."""
    state = state.with_retired()
    reported = [state.plan[key] for key, report in state.reports.items() if key in state.plan and Report.END in report]
    return [sample for run in runs(reported, state.shop.capacity) for sample in _samples_of_run(state, run)]


def compared(found: Iterable[Sample], key: Callable[[Sample], K]) -> dict[K, Comparison]:
    """The samples summed by `key`, with the largest difference in time first."""
    groups: dict[K, list[Sample]] = defaultdict(list)
    for sample in found:
        groups[key(sample)].append(sample)
    totals = {name: _comparison(group) for name, group in groups.items()}
    return dict(sorted(totals.items(), key=lambda item: -abs(item[1].reported - item[1].standard)))


def _comparison(group: list[Sample]) -> Comparison:
    standard, reported = sum(each.standard for each in group), sum(each.reported for each in group)
    return Comparison(len(group), standard, reported, median(each.reported / each.standard for each in group))


def _samples_of_run(state: State, run: list[Operation]) -> list[Sample]:
    """A shared run lasts as long as its longest member, so it tells of that one's standard alone."""
    return max((list(_samples_of(state, op)) for op in run), key=lambda own: sum(each.standard for each in own))


def _samples_of(state: State, op: Operation) -> Iterator[Sample]:
    progress, step = state.batch(op).progress_at(op.step), state.step(op)
    if progress.share != 1 and not progress.segments:  # a part was done before the shop heard of it
        return
    last = Segment(op.machine, op.start, op.end, Report.START in state.reports[op.key])
    stretches = [*progress.segments, last]
    if not all(each.start_reported and each.end_reported and each.machine in step.rates for each in stretches):
        return
    times: dict[str, int] = defaultdict(int)
    for each in stretches:
        times[each.machine] += state.time_worked(each.machine, op.needs, each.start, each.end)
    made = op.quantity if progress.done is None else progress.done + progress.scrapped
    if not made:
        return
    # No report says how many pieces each machine made, so all of them are taken to be off by the same ratio.
    ratio = sum(time / step.duration(machine, made) for machine, time in times.items())
    product = state.orders[op.order].product
    for machine, time in times.items():
        if time:
            yield Sample(product, op.step, machine, stretches[0].start, op.end, time / ratio, time)
