"""The plan that the board shows: the published one as it stands now, a what-if, or another plan of the front."""

import contextlib
from typing import NamedTuple

from starlette.exceptions import HTTPException

from domain.faults import InputError
from domain.model.state import State
from events import views
from shopwolf.board.backend import Backend
from shopwolf.board.comparison import compared
from shopwolf.board.present import as_it_stands
from shopwolf.story import Json

TRIES = 5


class Scene(NamedTuple):
    plan: Json
    state: State  # the one that `plan` comes from
    in_force: State
    comparison: Json | None = None  # with the plan in force, if this is another
    preview: str | None = None  # the id of the what-if
    alternative: int | None = None  # the place in the front

    @property
    def chosen(self) -> int:
        """The place of the plan in force in its front."""
        return self.in_force.front.chosen if self.in_force.front else 0


def scene(backend: Backend, shop: str, preview: str | None = None, alternative: tuple[int, int] | None = None) -> Scene:
    """`alternative` is a version and a place in its front. What is no longer to be had gives the plan in force."""
    if preview and (tried := backend.previews.find(shop, preview)):
        return Scene(tried.answer["plan"], tried.state, backend.state(shop), tried.answer, preview)
    state, published = same_version(backend, shop)
    plan = as_it_stands(state, published)
    if alternative and state.front and alternative[1] != state.front.chosen:
        with contextlib.suppress(InputError):
            other = plan | views.front_plan(state, *alternative)
            return Scene(other, state, state, compared(plan, other), alternative=alternative[1])
    return Scene(plan, state, state)


def same_version(backend: Backend, shop: str) -> tuple[State, Json]:
    """The state and its published plan. They are read one after the other, and a version may come in between."""
    for _ in range(TRIES):
        (_, published), state = backend.published(shop), backend.state(shop)
        if state.version == published["version"]:
            return state, published
    raise HTTPException(503, "the plan is changing faster than it can be read")
