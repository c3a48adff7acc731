"""Compiling the solver before it is needed, so that the first wait is explained."""

from importlib import import_module

from domain.model.state import State
from domain.solver.cache import FLOW_SHOP, is_compiled
from shopwolf.cli.terminal import note, working

# For each family of kernels, what it is for and the module that has its `warm_up`.
_FAMILIES = {FLOW_SHOP: ("flow shops", "domain.solver.solve"), "general": ("plants", "domain.solver.general.solve")}


def load_solver(state: State) -> None:
    """For a shop that is solved in this process."""
    _warm_up(_family_of(state))


def compile_for_workers(state: State | None = None) -> None:
    """A solver worker always starts with the flow shop's kernels, and loads others when a shop needs them."""
    for family in dict.fromkeys((FLOW_SHOP, _family_of(state) if state else FLOW_SHOP)):
        if not is_compiled(family):
            _warm_up(family)


def _family_of(state: State) -> str:
    from domain.replan.common_input import solver_family  # brings in NumPy

    return solver_family(state)


def _warm_up(family: str) -> None:
    purpose, module = _FAMILIES[family]
    if not (compiled := is_compiled(family)):
        note(f"Compiling the solver for {purpose}. This takes about a minute, and is done once.")
    with working("Loading the solver" if compiled else "Compiling"):
        import_module(module).warm_up()
