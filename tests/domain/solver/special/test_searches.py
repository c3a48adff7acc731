"""A problem's structure and its goal decide which special search it gets."""

import numpy as np
import pytest

from domain.solver.special.searches import special_search
from tests.domain.solver.general.problems import Builder, step

MAKESPAN = ("makespan", "tardiness", "scheme_deviation")
DATES = ("tardiness", "makespan", "scheme_deviation")


def line(machine=None, first=None, dates=None, shifts=False):
    """Three batches on two machines. The arguments change the first machine, the first steps and the last delivery."""
    plant = Builder(families=2)
    if shifts:
        plant.shop_calendar = plant.calendar((6, 14))
    machines = [plant.machine(calendar=plant.shop_calendar, **settings) for settings in (machine or {}, {})]
    for batch in range(3):
        steps = step({machines[0]: 1 + batch}, family=batch, **(first or {})), {machines[1]: 2}
        plant.batch(*steps, **(dates or {} if batch == 2 else {}))
    return plant.problem()


def chosen(problem, goal):
    search = special_search(problem, goal)
    return search and search.name


@pytest.mark.parametrize(
    ("problem", "goal", "name"),
    [
        (line(), MAKESPAN, "tabu"),
        (line(), DATES, "tabu"),  # With no dates, no plan is late.
        (line(shifts=True, first={"transfer": 1}), MAKESPAN, "tabu"),
        (line(first={"min_wait": 1}), MAKESPAN, "tabu"),
        (line(first={"max_wait": 0}), MAKESPAN, "tour"),
        (line(first={"max_wait": 0}, machine={"changeovers": [[0, 1], [1, 0]]}), DATES, "tour"),
        (line(dates={"due": 3}), DATES, "runs"),
        (line(dates={"due": 3, "expedited": True}, machine={"capacity": 2}, shifts=True), DATES, "runs"),
        (line(dates={"due": 3, "expedited": True}), MAKESPAN, None),
        (line(dates={"due": 3}), ("delivery_deviation", "makespan"), None),
        (line(dates={"due": 3}, first={"max_wait": 0}), DATES, None),
        (line(first={"max_wait": 1}), MAKESPAN, None),
        (line(first={"max_wait": 0}, shifts=True), MAKESPAN, None),
        (line(first={"min_wait": 1}, shifts=True), MAKESPAN, None),
        (line(first={"unattended": [0]}, shifts=True), MAKESPAN, None),
        (line(first={"lead": 0.5}), MAKESPAN, None),
        (line(machine={"stops": [(1, 2)]}), MAKESPAN, None),
        (line(machine={"stops": [(1, 2)], "ready": 2}), MAKESPAN, "tabu"),
    ],
)
def test_structure_and_goal_choose_the_search(problem, goal, name):
    assert chosen(problem, goal) == name


def test_a_goal_of_staying_near_the_published_plan_is_left_to_the_general_searches():
    fresh, steady = line(dates={"due": 3}), ("tardiness", "scheme_deviation", "makespan")
    published = fresh._replace(previous_machine=np.arange(6) % 2)
    assert (chosen(fresh, steady), chosen(published, steady)) == ("runs", None)
