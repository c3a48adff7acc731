"""Which searches a shop gets, and so which families of compiled kernels it needs.

This module imports numba only when it warms a family up.
"""

from importlib import import_module
from typing import NamedTuple

from domain.model.requests import RequestKind
from domain.model.state import State
from domain.policy.outlook import looks_ahead
from domain.policy.prices import is_large, is_priced
from domain.replan.common_input import solver_family
from domain.solver.cache import FLOW_SHOP

RESCHEDULING = "rescheduling"


class Family(NamedTuple):
    purpose: str  # for the user who waits while it is compiled
    module: str  # has its `warm_up`


FAMILIES = {
    FLOW_SHOP: Family("flow shops", "domain.solver.solve"),
    "general": Family("plants", "domain.solver.general.solve"),
    RESCHEDULING: Family("disturbances in plants", "domain.solver.rescheduling.solve"),
    "lean": Family("lean plans", "domain.solver.lean.solve"),
}


def warm_up(family: str) -> None:
    """Compile or load a family, unless this process has done so."""
    import_module(FAMILIES[family].module).warm_up()


def families(state: State, *, disturbed: bool) -> list[str]:
    """Those that plan the shop, and that answer its disturbances if it is to be `disturbed`."""
    wanted = {"lean": state.shop.policy.prefer == "lean", RESCHEDULING: disturbed and grows_outward(state)}
    return [solver_family(state), *filter(wanted.get, wanted)]


def grows_outward(state: State) -> bool:
    """Whether disturbances go to the search that pays for each move. A small flow shop does better without it."""
    if state.shop.solver.algorithm != "imogwo" or not is_priced(state, "rescue"):
        return False
    return is_large(state) or solver_family(state) == "general"


def leaves_room(state: State, kind: RequestKind) -> bool:
    """Whether a complete rescheduling is to leave room for orders to come. Only a small flow shop's can."""
    return looks_ahead(state, kind) and not grows_outward(state)
