"""The hunting ground: all that the searches of one solve share."""

import math
from typing import NamedTuple

from domain.solver.archive import BEST, Archive, new_archive, offer
from domain.solver.chance import Random, seeded
from domain.solver.floor import Floor, floor_of
from domain.solver.jit import kernel
from domain.solver.objectives import SCHEME, Targets, scheme_deviation, score_completions, targets_of
from domain.solver.problem import NONE, Problem, Schedule, Search
from domain.solver.wolf import Scratch, Wolf, follow, new_scratch, new_wolf


class Ground(NamedTuple):
    floor: Floor
    targets: Targets
    archive: Archive
    scratch: Scratch
    wolf: Wolf  # the one being worked on
    random: Random


def new_ground(problem: Problem, search: Search) -> Ground:
    archive, scratch, wolf = new_archive(problem, search), new_scratch(problem), new_wolf(problem)
    return Ground(floor_of(problem), targets_of(problem), archive, scratch, wolf, seeded(search.seed))


def admit(ground: Ground, schedule: Schedule) -> None:
    """Score a schedule exactly as it is, and offer it to the archive."""
    follow(ground.wolf, schedule.machine.T, schedule.start.T)
    _score_and_offer(ground)


def crown(ground: Ground, schedule: Schedule) -> None:
    """Admit a schedule as the best plan, whatever the goal says. Nothing may be offered after it."""
    ground.archive.scores[BEST] = math.inf
    admit(ground, schedule)


@kernel
def _score_and_offer(ground: Ground) -> None:
    wolf, completion = ground.wolf, ground.scratch.per_batch
    for stage in range(len(wolf.machine)):
        for batch, machine in enumerate(wolf.machine[stage]):
            if machine != NONE:
                completion[batch] = wolf.start[stage, batch] + ground.floor.duration[batch, machine]
    score_completions(ground.targets, completion, ground.scratch.per_delivery, wolf.scores)
    wolf.scores[SCHEME] = scheme_deviation(ground.targets, wolf)
    offer(ground.archive, wolf)
