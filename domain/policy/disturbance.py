"""The disturbance degree S (the paper's equations 15 to 17)."""

from collections.abc import Iterable
from statistics import fmean

from domain.model.shop import Shop
from domain.model.state import State
from domain.time.hours import ALWAYS, OpenHours
from domain.time.moments import Moment
from domain.time.units import HOUR, SECOND

CANCEL, INSERT, EXPEDITE = 1.0, 1.5, 2.0  # α, equation 17


def work_content(shop: Shop, product: str, steps: Iterable[str], quantity: float) -> float:
    """The sum, over a batch's operations, of the mean time on their eligible machines."""
    route = shop.route(product)
    options = ((route[name], shop.eligible(route[name], quantity)) for name in steps)
    return sum(fmean([step.duration(machine, quantity) for machine in machines]) for step, machines in options)


def load(alpha: float, work: float, due: Moment | None, now: int, hours: OpenHours = ALWAYS) -> float:
    """α · β · work, with β = 1 + 1/LT (equation 16), or 1 with no date. LT is the working hours to go, at least 1."""
    return alpha * (1 + HOUR / max(hours.between(now, due.time), HOUR) if due else 1) * work


def degree(state: State) -> float | None:
    """Equation 15: the loads since the last rescheduling over the time left in the cycle. None outside a cycle."""
    if state.cycle_end is None or state.cycle_end <= state.now:
        return None
    return state.load / max(state.shop.hours.between(state.now, state.cycle_end), SECOND)
