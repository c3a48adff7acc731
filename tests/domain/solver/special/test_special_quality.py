"""Tiny problems are solved to the optimum, and larger ones come near an optimum that is known by construction."""

import random
from functools import cache
from itertools import combinations, permutations

import pytest

from domain.solver.problem import NONE
from tests.domain.solver.general.problems import Builder, step
from tests.domain.solver.general.rules import HOUR, Rules
from tests.domain.solver.special.shops import job_shop, no_wait_line, packed_shop, searched


def changeover(p, machine, before, operation):
    return 0 if before == NONE else p.changeover[p.changeover_table[machine]][before][p.changeover_family[operation]]


def no_wait_makespans(problem):
    """For each order of the batches, each started as soon as it can pass every machine without waiting."""
    rules = Rules(problem)
    p = rules.problem
    for routes in permutations(rules.routes):
        free, family = list(p.machine_ready), list(p.machine_family)
        for route in routes:
            offsets = [sum(p.mode_work[o] + p.min_wait[o] for o in route[:place]) for place in range(len(route))]
            start = max(free[m] + changeover(p, m, family[m], o) - offsets[m] for m, o in enumerate(route))
            for m, o in enumerate(route):
                free[m], family[m] = start + offsets[m] + p.mode_work[o], p.changeover_family[o]
        yield max(free) / HOUR


def optimum(problem, objective):
    """The least makespan or tardiness, found by adding every possible run to every machine in every order."""
    rules = Rules(problem)
    rules.hours, rules.advance = cache(rules.hours), cache(rules.advance)
    p, firsts, calendar = rules.problem, {route[0] for route in rules.routes}, problem.shop_calendar
    states = {((None,) * len(p.ready), tuple(zip(p.machine_ready, p.machine_family, strict=True)))}
    seen, values = set(states), []
    while states:
        ends, machines = states.pop()
        if None not in ends:
            completion = [0] * len(p.due)
            for route, delivery in zip(rules.routes, p.delivery, strict=True):
                completion[delivery] = max(completion[delivery], rules.hours(ends[route[-1]]))
            late = (w * max(0, c - rules.hours(d)) for w, c, d in zip(p.weight, completion, p.due, strict=True))
            values.append(max(completion) if objective == "makespan" else sum(late))
        waiting = [o for o, end in enumerate(ends) if end is None and (o in firsts or ends[o - 1] is not None)]
        for machine, (free, family) in enumerate(machines):
            able = [o for o in waiting if machine in rules.modes[o]]
            for run in (run for size in range(1, len(able) + 1) for run in combinations(able, size)):
                fits = len({p.family[o] for o in run}) == 1 and sum(p.load[o] for o in run) <= p.capacity[machine]
                if len(run) > 1 and not fits:
                    continue
                arrival = max(p.ready[o] if o in firsts else rules.arrival(o - 1, ends[o - 1]) for o in run)
                start = max(arrival, rules.advance(calendar, free, changeover(p, machine, family, run[0])))
                end = rules.advance(calendar, start, max(p.mode_work[rules.modes[o][machine]] for o in run))
                state = (
                    tuple(end if o in run else old for o, old in enumerate(ends)),
                    (*machines[:machine], (end, p.changeover_family[run[0]]), *machines[machine + 1 :]),
                )
                if state not in seen:
                    seen.add(state)
                    states.add(state)
    return min(values)


def scores_of(name, problem, evaluations):
    schedule, rules = searched(name, problem, evaluations), Rules(problem)
    assert rules.broken(schedule) == []
    return rules.scores(schedule)


@pytest.mark.parametrize("seed", range(16))
def test_the_tour_is_the_best_of_all_orders(seed):
    problem = no_wait_line(seed, batches=6)
    assert scores_of("tour", problem, 300).makespan == min(no_wait_makespans(problem))


@pytest.mark.parametrize("seed", range(16))
def test_tabu_search_finds_the_least_makespan(seed):
    problem = job_shop(seed, batches=3, steps=3, machines=3)
    assert scores_of("tabu", problem, 500).makespan == pytest.approx(optimum(problem, "makespan"))


@pytest.mark.parametrize("seed", range(16))
def test_annealing_finds_the_least_tardiness(seed):
    problem = job_shop(seed, batches=4, steps=2, machines=2, with_runs=True)
    assert scores_of("runs", problem, 2500).tardiness == pytest.approx(optimum(problem, "tardiness"))


@pytest.mark.parametrize("seed", range(3))
def test_tabu_search_comes_within_three_percent_of_a_packed_plan(seed):
    problem = packed_shop(seed, machines=8, hours=200)
    assert scores_of("tabu", problem, 2500).makespan <= 206 < scores_of("tabu", problem, 0).makespan


@pytest.mark.parametrize("seed", range(3))
def test_annealing_removes_nine_tenths_of_the_tardiness_where_none_is_needed(seed):
    problem = packed_shop(seed, machines=4, hours=120, capacity=2)
    assert scores_of("runs", problem, 5000).tardiness < scores_of("runs", problem, 0).tardiness / 10


@pytest.mark.parametrize("seed", range(3))
def test_the_tour_comes_within_one_percent_of_a_chain_of_batches_that_fit_one_another(seed):
    """Each batch takes as long on a machine as the batch before it takes on the next, so no machine need be idle."""
    draw, plant, batches, steps = random.Random(seed), Builder(), 80, 6
    machines, hours = [plant.machine() for _ in range(steps)], [draw.randint(1, 3) for _ in range(batches + steps - 1)]
    hours[: steps - 1] = hours[1 - steps :] = [1] * (steps - 1)
    for batch in draw.sample(range(batches), batches):
        plant.batch(*(step({machine: hours[batch + steps - 1 - machine]}, max_wait=0) for machine in machines))
    problem, least = plant.problem(), sum(hours)
    assert least <= scores_of("tour", problem, 1000).makespan <= 1.01 * least < scores_of("tour", problem, 0).makespan


def test_among_plans_with_nothing_late_the_annealing_takes_one_that_ends_early():
    packed = packed_shop(0, machines=4, hours=120)
    assert scores_of("runs", packed._replace(due=packed.due + 1000 * HOUR), 10_000).makespan <= 1.1 * 120
