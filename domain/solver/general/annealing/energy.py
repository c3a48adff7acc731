"""The number that annealing minimises, and a guess at its change while a move is still being decoded."""

from domain.solver.general.annealing.walk import Walk
from domain.solver.general.calendars import worked
from domain.solver.general.jit import inlined
from domain.solver.general.layout import COMPLETIONS, Layout
from domain.solver.general.scoring import SCORES, Context, offer_layout
from domain.solver.scores import EXPEDITED, HOUR, TARDINESS


@inlined
def energy_of(context: Context, walk: Walk) -> float:
    """Of the layout, in which all is placed. Its plan is offered to the archive on the way."""
    layout, energy, crowded = context.layout, 0.0, 0
    offer_layout(context)
    for objective in range(SCORES):
        energy += walk.weights[objective] * max(0.0, context.scores[objective] - walk.allowance[objective])
    if walk.crowd_weight:
        for delivery in range(layout.deliveries):
            end = worked(layout.calendars, layout.problem.shop_calendar, layout.completion[delivery])
            crowded += max(0, end - walk.crowd_from)
    layout.effort += 10 + layout.deliveries
    return energy + (walk.flow_weight * layout.totals[COMPLETIONS] + walk.crowd_weight * crowded) / HOUR


@inlined
def revise_guess(layout: Layout, walk: Walk, operation: int) -> float:
    """Take the batch to be complete as much later as this operation now ends. Returns what that adds to the guess."""
    problem, batch, guess = layout.problem, layout.batch[operation], 0.0
    if layout.end[operation] != walk.end[operation]:
        calendars, shop, delivery = layout.calendars, problem.shop_calendar, problem.delivery[batch]
        delay = worked(calendars, shop, layout.end[operation]) - worked(calendars, shop, walk.end[operation])
        was = worked(calendars, shop, walk.end[problem.batch_first[batch + 1] - 1])
        due, crowd = layout.working_due[delivery], walk.crowd_from
        rate = walk.weights[TARDINESS] + problem.expedited[delivery] * walk.weights[EXPEDITED]
        guess = rate * problem.weight[delivery] * (max(was + delay, due) - max(was, due))
        guess += walk.flow_weight * delay + walk.crowd_weight * (max(was + delay, crowd) - max(was, crowd))
        guess *= 1 / HOUR
    before = walk.guess[batch] if walk.guessed[batch] == walk.moves else 0.0
    walk.guess[batch], walk.guessed[batch] = guess, walk.moves
    return guess - before
