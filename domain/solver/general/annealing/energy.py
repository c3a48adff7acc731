"""The number that annealing minimises, and a guess at its change while a move is still being decoded."""

from domain.solver.general.annealing.walk import Walk
from domain.solver.general.calendars import worked
from domain.solver.general.jit import inlined
from domain.solver.general.layout import COMPLETIONS, Layout
from domain.solver.general.scoring import SCORES, Context, offer_layout
from domain.solver.scores import EXPEDITED, TARDINESS
from domain.time.units import HOUR

EFFORT_TO_SCORE = 10  # and 1 for each delivery


@inlined
def energy_of(context: Context, walk: Walk) -> float:
    """Of the layout, in which all is placed. Its plan is offered to the archive on the way."""
    layout, energy = context.layout, 0.0
    offer_layout(context)
    for objective in range(SCORES):
        energy += walk.weights[objective] * context.scores[objective]
    layout.effort += EFFORT_TO_SCORE + layout.deliveries
    return energy + walk.flow_weight * layout.totals[COMPLETIONS] / HOUR


@inlined
def revise_guess(layout: Layout, walk: Walk, operation: int) -> float:
    """Take the batch to be complete as much later as this operation now ends. Returns what that adds to the guess."""
    problem, batch, guess = layout.problem, layout.batch[operation], 0.0
    if layout.end[operation] != walk.end[operation]:
        calendars, shop, delivery = layout.calendars, problem.shop_calendar, problem.delivery[batch]
        delay = worked(calendars, shop, layout.end[operation]) - worked(calendars, shop, walk.end[operation])
        was = worked(calendars, shop, walk.end[problem.batch_first[batch + 1] - 1])
        due = layout.working_due[delivery]
        rate = walk.weights[TARDINESS] + problem.expedited[delivery] * walk.weights[EXPEDITED]
        guess = rate * problem.weight[delivery] * (max(was + delay, due) - max(was, due))
        guess = (guess + walk.flow_weight * delay) / HOUR
    before = walk.guess[batch] if walk.guessed[batch] == walk.moves else 0.0
    walk.guess[batch], walk.guessed[batch] = guess, walk.moves
    return guess - before
