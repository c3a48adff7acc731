"""Compiling the solver before it is needed, so that the first wait is explained."""

from domain.model.state import State
from domain.solver.cache import FLOW_SHOP, is_compiled
from shopwolf.cli.terminal import note, working


def load_solver(state: State) -> None:
    """For a shop that is solved in this process."""
    for family in _families_of(state):
        _warm_up(family)


def compile_for_workers(state: State | None = None) -> None:
    """A solver worker always starts with the flow shop's kernels, and loads others when a shop needs them."""
    for family in dict.fromkeys([FLOW_SHOP, *(_families_of(state) if state else ())]):
        if not is_compiled(family):
            _warm_up(family)


def _families_of(state: State) -> list[str]:
    from domain.replan.kernels import families  # brings in NumPy

    return families(state, disturbed=False)


def _warm_up(family: str) -> None:
    from domain.replan.kernels import FAMILIES, warm_up

    if not (compiled := is_compiled(family)):
        note(f"Compiling the solver for {FAMILIES[family].purpose}. This takes about a minute, and is done once.")
    with working("Loading the solver" if compiled else "Compiling"):
        warm_up(family)
