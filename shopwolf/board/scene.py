"""The plan that the board shows: the published one as it stands now, or another from its front."""

import contextlib
from typing import NamedTuple

from starlette.exceptions import HTTPException

from domain.faults import InputError
from domain.model.objectives import deliveries, objectives
from domain.model.state import State
from events import views
from events.rows import Rows
from shopwolf.board.backend import Backend
from shopwolf.story import Json

TRIES = 5


class Scene(NamedTuple):
    plan: Json
    chosen: int  # the place in the front of the plan in force
    previewed: int | None


def scene(backend: Backend, shop: str, preview: tuple[int, int] | None) -> Scene:
    """`preview` is a version and a place in its front. One that is no longer to be had gives the plan in force."""
    state, published = _same_version(backend, shop)
    plan, chosen = published | views.present(state), state.front.chosen if state.front else 0
    if preview and preview[1] != chosen:
        with contextlib.suppress(InputError):
            return Scene(plan | views.preview(state, *preview), chosen, preview[1])
    # Due dates and the time move with no new version, and the figures and the axis have to follow.
    rows, figures = (
        Rows(state),
        objectives(state.shop, deliveries(state.shop, state.orders.values(), state.published), state.published, None),
    )
    figures = figures._replace(scheme_deviation=published["objectives"]["scheme_deviation"])
    fresh = {
        "objectives": rows.objectives(figures),
    }
    return Scene(plan | fresh, chosen, None)


def _same_version(backend: Backend, shop: str) -> tuple[State, Json]:
    """The two are read one after the other, and a version may be published in between."""
    for _ in range(TRIES):
        (_, published), state = backend.published(shop), backend.state(shop)
        if state.version == published["version"]:
            return state, published
    raise HTTPException(503, "the plan is changing faster than it can be read")
