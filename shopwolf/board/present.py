"""A published plan, brought up to the present."""

from domain.model.objectives import deliveries, objectives
from domain.model.state import State
from events import views
from events.rows import Rows
from shopwolf.story import Json


def as_it_stands(state: State, published: Json) -> Json:
    """Due dates and the time move with no new version, and the figures have to follow."""
    due = deliveries(state.shop, state.orders.values(), state.published)
    figures = objectives(state.shop, due, state.published, None)
    figures = figures._replace(scheme_deviation=published["objectives"]["scheme_deviation"])
    return published | views.present(state) | {"objectives": Rows(state).objectives(figures)}
