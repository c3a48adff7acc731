"""How a shop wants to be rescheduled and solved."""

from dataclasses import dataclass
from typing import Literal

from domain.time.units import HOUR, MINUTE

Preset = Literal["guarded", "paper"]
Preference = Literal["due_dates", "makespan", "stability"]


@dataclass(frozen=True)
class Policy:
    preset: Preset = "guarded"
    threshold: float = 1.0
    cycle: int | None = None  # None: a cycle lasts as long as the plan that began it
    freeze: int = 0
    late_tolerance: int = 0
    prefer: Preference = "due_dates"
    repair: int = 4 * HOUR  # assumed for a breakdown with no known end
    report_tolerance: int = 3 * MINUTE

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
