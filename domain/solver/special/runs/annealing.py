"""The annealing's loop: move, time, and keep or take back."""

import math

from domain.solver.jit import kernel
from domain.solver.random_numbers import Random, uniform
from domain.solver.special.job_shop import Timetable
from domain.solver.special.runs.graph import OPERATIONS, RUNS, Graph, take_back
from domain.solver.special.runs.moves import make_move
from domain.solver.special.runs.timing import Agenda, Dates, retime, take_back_costs


@kernel
def anneal(
    graph: Graph,
    dates: Dates,
    agenda: Agenda,
    best: Timetable,
    excess: float,
    moves: int,
    temperature: float,
    margin: float,
    random: Random,
) -> float:
    """`excess` is what the graph costs more than `best`, and its new value is returned. `margin` is for `retime`."""
    for _ in range(moves):
        graph.saved[RUNS] = graph.saved[OPERATIONS] = 0
        if not make_move(graph, random):
            take_back(graph)
            continue
        limit = -temperature * math.log(1 - uniform(random))
        change = retime(graph, dates, agenda, limit, margin)
        if change > limit:
            take_back(graph)
            take_back_costs(dates, agenda)
            continue
        excess += change
        if excess < 0:
            excess = 0.0
            for operation in range(len(best.mode)):
                record = graph.operations[operation]
                best.mode[operation], best.start[operation] = record.mode, graph.runs[record.run].start
    return excess
