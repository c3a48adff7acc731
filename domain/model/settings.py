"""How a shop wants to be rescheduled and solved."""

from dataclasses import dataclass
from typing import Literal

from domain.time.units import HOUR, MINUTE

Preset = Literal["guarded", "paper"]
Preference = Literal["due_dates", "makespan", "stability", "lean"]
Completions = Literal["assumed", "reported"]


@dataclass(frozen=True)
class Policy:
    preset: Preset = "guarded"
    threshold: float = 1.0
    cycle: int | None = None  # None: a cycle lasts as long as the plan that began it
    freeze: int = 0
    late_tolerance: int = 0
    prefer: Preference = "due_dates"
    repair: int = 4 * HOUR  # assumed for a breakdown with no known end
    report_tolerance: int = 3 * MINUTE  # real time; the other lengths are working time
    completions: Completions = "assumed"
    remake_scrap: bool = False
    move_price: float | None = None  # hours of lateness that moving one operation is worth; None: the default
    buffer: int | None = None  # before the due date, in lean plans; None: the default

    @property
    def second_objective(self) -> Literal["delivery_deviation", "tardiness"]:
        return "delivery_deviation" if self.preset == "paper" else "tardiness"


PRESETS: dict[Preset, Policy] = {
    "guarded": Policy(),
    "paper": Policy("paper", late_tolerance=30 * MINUTE, prefer="makespan"),
}


@dataclass(frozen=True)
class SolverSettings:
    """The budget covers one decision: a partial rescheduling and the complete one that may follow share it."""

    algorithm: Literal["imogwo", "imogwo-paper"] = "imogwo"
    seed: int = 0
    evaluations: int | None = None
    time_limit: float | None = None  # seconds
    islands: int = 1
