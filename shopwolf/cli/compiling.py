"""Compiling the solver before it is needed, so that the first wait is explained."""

from domain.model.state import State
from domain.solver.cache import FLOW_SHOP, is_compiled
from shopwolf.cli.terminal import note, working


def load_solver(state: State, *, disturbed: bool) -> None:
    """For a shop that is solved in this process. One that is to be `disturbed` by events may need more kernels."""
    for family in _families(state, disturbed):
        _warm_up(family)


def compile_for_workers(state: State | None = None, *, disturbed: bool = False) -> None:
    """A solver worker always starts with the flow shop's kernels, and loads others when a shop needs them."""
    for family in [FLOW_SHOP, *(_families(state, disturbed) if state else ())]:
        if not is_compiled(family):
            _warm_up(family)


def _families(state: State, disturbed: bool) -> list[str]:
    from domain.replan import kernels  # brings in NumPy

    return kernels.families(state, disturbed=disturbed)


def _warm_up(family: str) -> None:
    from domain.replan import kernels

    if not (compiled := is_compiled(family)):
        purpose = kernels.FAMILIES[family].purpose
        note(f"Compiling the solver for {purpose}. This can take a minute, and is done once.")
    with working("Loading the solver" if compiled else "Compiling"):
        kernels.warm_up(family)
