"""The objectives of a layout, and the archive to which plans are offered."""

import math

import numpy as np

from domain.solver.general.calendars import worked
from domain.solver.general.jit import Column, Struct, inlined, kernel
from domain.solver.general.layout import FAULTS, MISSED, REASSIGNED, SHIFTED, Layout, working
from domain.solver.general.problem import GeneralProblem, GeneralSchedule
from domain.solver.general.schedules import load, new_layout, plan_of, schedule_of
from domain.solver.imogwo.archive import BEST, EQUAL, Archive, front_rows, new_archive, offer
from domain.solver.problem import NO_DUE, Floats, Ints, Scores, Search
from domain.solver.random_numbers import Random, seeded
from domain.solver.scores import DELIVERY, EXPEDITED, LATE_ORDERS, MACHINE_CHANGE, MAKESPAN, SCHEME, TARDINESS
from domain.time.units import HOUR

# Further places in an array of scores. The last two break ties.
BREACH, REAL_TARDINESS, REAL_MAKESPAN = range(LATE_ORDERS + 1, LATE_ORDERS + 4)
SCORES = REAL_MAKESPAN + 1
FAULT_HOURS = 1e9  # A fault counts as so much breach, which puts any feasible plan before one that has a fault.


class Context(Struct):
    """All that the searches of one solve share."""

    layout: Layout
    archive: Archive  # Its two tables are the halves of `Layout.plan`, and its plans all have the least breach so far.
    random: Random
    scores: Floats  # [SCORES]; of the plan that was last offered
    order_late: Column  # [orders]; working space


def new_context(problem: GeneralProblem, search: Search) -> Context:
    archive = new_archive((2, len(problem.ready)), 0, search)
    goal, ranked = archive.goal.tolist(), len({EXPEDITED, *search.goal})
    archive = archive._replace(
        scores=np.full((len(archive.scores), SCORES), math.inf),
        goal=np.array([*goal[:ranked], REAL_TARDINESS, REAL_MAKESPAN, *goal[ranked:]]),
        origin=np.zeros(SCORES),
    )
    layout = new_layout(problem)
    archive.origin[MAKESPAN] = working_hours(layout, problem.now)
    orders = np.zeros(problem.order.max(initial=0) + 1, np.int64)
    return Context(
        layout=layout, archive=archive, random=seeded(search.seed), scores=np.zeros(SCORES), order_late=orders
    )


def admit(context: Context, schedule: GeneralSchedule) -> None:
    """Load a whole schedule exactly as it is, and offer it to the archive."""
    load(context.layout, plan_of(context.layout, schedule))
    offer_layout(context)


def archived_plan(context: Context, row: int = BEST) -> Ints:
    """A plan of the archive, for `load`."""
    return np.concatenate((context.archive.machine[row], context.archive.start[row]))


def plans_in(context: Context, most: int) -> list[tuple[GeneralSchedule, Scores]]:
    """The best plan, and then the rest of the front in the order of the goal."""
    plans = []
    for row in front_rows(context.archive, most):
        load(context.layout, archived_plan(context, row))
        expedited, makespan, delivery, tardiness, scheme, late, breach = context.archive.scores[row, : BREACH + 1]
        figures = map(float, (expedited, makespan, delivery, tardiness, scheme))
        plans.append((schedule_of(context.layout), Scores(*figures, int(late), float(breach))))  # type: ignore
    return plans


@kernel
def working_hours(layout: Layout, time: int) -> float:
    """An instant, in working hours of the shop since its start."""
    return working(layout, time) / HOUR


@inlined
def last_end(layout: Layout) -> int:
    """The makespan so far, in real time."""
    end = layout.problem.fixed_makespan
    for machine in range(layout.machines):
        if layout.queue_end[machine] > layout.queue_first[machine]:
            end = max(end, layout.end[layout.queue[layout.queue_end[machine] - 1]])
    return end


@inlined
def scheme_deviation(layout: Layout) -> float:
    totals = layout.totals
    return layout.problem.fixed_deviation + totals[SHIFTED] / HOUR + MACHINE_CHANGE * totals[REASSIGNED]


@inlined
def _score(context: Context) -> None:
    layout, scores = context.layout, context.scores
    problem, calendars, shop = layout.problem, layout.calendars, layout.problem.shop_calendar
    expedited = tardiness = real = squares = 0.0
    dated = late_orders = 0
    for delivery in range(layout.deliveries):
        context.order_late[problem.order[delivery]] = 0
    for delivery in range(layout.deliveries):
        due, completion, weight = problem.due[delivery], layout.completion[delivery], problem.weight[delivery]
        if due == NO_DUE:
            continue
        lateness = float(worked(calendars, shop, completion) - layout.working_due[delivery])
        dated += 1
        squares += lateness * lateness
        if completion > due:
            tardiness += weight * lateness
            expedited += weight * lateness * problem.expedited[delivery]
            real += weight * (completion - due)
            late_orders += 1 - context.order_late[problem.order[delivery]]
            context.order_late[problem.order[delivery]] = 1
    end = last_end(layout)
    scores[EXPEDITED], scores[TARDINESS], scores[REAL_TARDINESS] = expedited / HOUR, tardiness / HOUR, real / HOUR
    scores[MAKESPAN], scores[REAL_MAKESPAN] = worked(calendars, shop, end) / HOUR, end / HOUR
    scores[DELIVERY], scores[LATE_ORDERS] = math.sqrt(squares / max(1, dated)) / HOUR, late_orders
    scores[SCHEME] = scheme_deviation(layout)
    scores[BREACH] = layout.totals[MISSED] / HOUR + FAULT_HOURS * layout.totals[FAULTS]


@kernel
def offer_layout(context: Context) -> None:
    """Set `scores` from the layout, in which all is placed, and offer its plan to the archive."""
    _score(context)
    archive, scores, plan = context.archive, context.scores, context.layout.plan
    if scores[BREACH] < archive.scores[BEST, BREACH] - EQUAL:
        archive.size[0] = 1
        for place in range(SCORES):
            archive.scores[BEST, place] = math.inf
    if scores[BREACH] <= archive.scores[BEST, BREACH] + EQUAL:
        offer(archive, plan[:2], plan[2:], scores)
