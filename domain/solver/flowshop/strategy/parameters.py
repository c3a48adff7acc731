"""The searches of `imogwo` with their parameters, and what it means to leave one of them out.

A share is of the budget that is left when its step begins. Temperatures are in units of energy. No kernel imports this
module, so changing a value here compiles nothing.
"""
# ruff: noqa: RUF009 (the defaults are named tuples and frozen classes, which cannot change)

from dataclasses import dataclass, field
from typing import Any

from domain.solver.flowshop.annealing.state import Cooling
from domain.solver.flowshop.lagrangian.iterations import Penalties
from domain.solver.parts import PAPER_PARTS
from domain.solver.problem import NONE, Problem


@dataclass(frozen=True)
class GoalParameters:
    """How the lexicographic search divides its budget."""

    pack_share: float = 0.02  # for the paper's algorithm, whose fittest wolves become seeds
    expedited_share: float = 0.2
    share_before_deviation: float = 0.35  # Minimising scheme deviation is slow, and improves the objectives held too.
    share_before_others: float = 0.85
    polishing: Cooling = Cooling(0.4, 0.05)  # for an objective that must not undo those before it


@dataclass(frozen=True)
class MultistartParameters:
    """Many short runs from different starts, of which the best go on."""

    most_starts: int = 64
    makespan_effort: int = 8  # the fewest evaluations of a short run, for each batch
    effort: int = 50  # the same for any other objective
    first_round: float = 0.65  # the share of all short runs together
    second_round: float = 0.45  # the share of the best quarter of them
    cooling: Cooling = Cooling(1.0, 0.1)
    rescheduling: Cooling = Cooling(2.0, 0.3)  # Around fixed work, tardiness has fewer and deeper local minima.
    trial: tuple[float, float] = (0.15, 0.05)  # shares for dispatching and refining, beside a lone Lagrangian start
    quench: float = 0.2  # The last run ends this much colder, to tell apart plans that differ by seconds.


@dataclass(frozen=True)
class DispatchParameters:
    """Annealing of the first-stage order."""

    makespan_share: float = 0.5  # of a short run
    share: float = 0.75  # the same for any other objective
    from_seed: Cooling = Cooling(1.0, 0.17)
    from_best: Cooling = Cooling(0.7, 0.17)
    fresh: int = 3  # So many runs start from the seed, and then one in so many; the rest from the best order so far.
    patiences: tuple[float, ...] = (0.0, 0.4, 0.15)  # a machine's wait for a more urgent batch, in mean durations
    smoothing: float = 0.35  # the weight of the machines' mean finishing time, where makespan in focus has 1


@dataclass(frozen=True)
class SweepParameters:
    softness: tuple[float, ...] = (0.2, 0.14, 0.1, 0.07)  # τ in mean durations, step by step; twice this for lateness
    temperatures: tuple[float, ...] = (0.26, 0.19, 0.14, 0.1, 0.07)  # before each step, and after the last
    even_split: int = 100  # the number of operations at which sweeps and sequence annealing do about equally well
    fewest: int = 16  # sweeps in a run; each step spends one on finding the heads


@dataclass(frozen=True)
class LagrangianParameters:
    share: float = 0.7  # the most that it takes of a short run
    starts: int = 5  # short runs that start from it, for each one that starts from a dispatched plan
    most_rounds: int = 200  # in one short run
    penalties: Penalties = Penalties(1.5, 10.0, 0.3)
    restart: int = 8  # After so many runs the prices are reset, since they hold the batches in their places.
    early_steps: tuple[float, ...] = ()  # the price steps of the first runs after a reset, where they differ
    cooling: Cooling = Cooling(0.25, 0.02)  # for refining its plans, whose structure more heat would destroy


@dataclass(frozen=True)
class LargeShopParameters:
    """The search for the dates in a large shop's first plan."""

    batches: int = 100  # A shop with more is large.
    reserve: float = 2.0  # what this search may spend beyond the default budget, as a multiple of it
    trial_share: float = 0.2  # for the one run that starts from a dispatched plan
    dispatch_share: float = 0.45  # of that run
    series_share: float = 0.45  # of all Lagrangian runs together
    run_length: int = 7000  # evaluations
    # Prices have far to rise, so they first rise in long steps, while low penalties let the batches pass one another.
    lagrangian: LagrangianParameters = LagrangianParameters(
        share=0.8, penalties=Penalties(0.4, 10.0, 0.3), early_steps=(1.0, 1.0, 0.5)
    )
    # The best plan is finished at low temperatures, since there is no time to regain what more heat would destroy.
    final_sweep_share: float = 0.45
    final_heat: float = 0.5  # of those sweeps, where the usual ones have 1
    final: Cooling = Cooling(0.08, 0.01)

    def applies_to(self, problem: Problem) -> bool:
        return len(problem.ready) > self.batches and bool((problem.previous_machine == NONE).all())


@dataclass(frozen=True)
class DeviationParameters:
    """Minimising scheme deviation.

    The objectives that rank higher are weighed loosely at first, or no batch could pass through a place where it is
    late. In the end they must not give by as much as a second.
    """

    loose: float = 15.0
    firm: float = 75.0
    strict: float = 25_000.0
    first_round: float = 0.95  # the share of all short runs together
    exploring: float = 0.8  # the share of a short run that comes before settling
    effort: int = 1  # the fewest evaluations of a short run, for each pair of batches
    near_by: Cooling = Cooling(1.5, 0.3)  # from a start that is good already
    far_off: Cooling = Cooling(2.5, 0.3)
    settling: Cooling = Cooling(0.4, 0.12)
    final: Cooling = Cooling(0.6, 0.08)


@dataclass(frozen=True)
class FrontParameters:
    """The ε-constraint runs that fill in the front."""

    share: float = 0.12
    share_after_deviation: float = 0.05  # Minimising scheme deviation fills in much of the front by itself.
    far_end: float = 0.35  # of a trade-off's budget, for the run with no limit
    most_steps: int = 6
    shortest_step: int = 300  # evaluations
    dispatch_share: float = 0.6  # of a run
    dispatch_cooling: Cooling = Cooling(0.7, 0.15)


@dataclass(frozen=True)
class RobustParameters:
    """Replanning a shop that expects more orders."""

    dates_share: float = 0.08  # for the dates alone, to learn what lateness can be had
    late_hour: float = 300.0  # hours of scheme deviation for an hour late, by an order of the usual weight
    expedited_hour: float = 6000.0
    first_round: float = 0.75  # the share of all short runs together
    lagrangian: LagrangianParameters = LagrangianParameters(share=0.4)
    exploring: Cooling = Cooling(4.0, 0.5)
    final: Cooling = Cooling(2.0, 0.2)


@dataclass(frozen=True)
class Parameters:
    """Every search of `imogwo`. One that is None or False does not run."""

    pack_without: frozenset[str] = frozenset()
    seeds: bool = True
    order_annealing: bool = True
    priorities: bool = True
    machine_time_penalty: bool = True
    reversal: bool = True
    sequence_annealing: bool = True
    idle_time: bool = True
    optimal_timing: bool = True
    sweeps: SweepParameters | None = field(default_factory=SweepParameters)
    lagrangian: LagrangianParameters | None = field(default_factory=LagrangianParameters)
    epsilon_constraint: FrontParameters | None = field(default_factory=FrontParameters)
    multistart: MultistartParameters = field(default_factory=MultistartParameters)
    large_shop: LargeShopParameters = field(default_factory=LargeShopParameters)
    dispatch: DispatchParameters = field(default_factory=DispatchParameters)
    goal: GoalParameters = field(default_factory=GoalParameters)
    deviation: DeviationParameters = field(default_factory=DeviationParameters)
    robust: RobustParameters = field(default_factory=RobustParameters)


# The value that switches off each of `parts.ADDITIONS`, which is also the name of its field.
_OFF: dict[str, Any] = {
    "seeds": False,
    "order_annealing": False,
    "priorities": False,
    "machine_time_penalty": False,
    "reversal": False,
    "sweeps": None,
    "sequence_annealing": False,
    "lagrangian": None,
    "multistart": MultistartParameters(most_starts=1),
    "idle_time": False,
    "optimal_timing": False,
    "epsilon_constraint": None,
}


def parameters_without(parts: frozenset[str]) -> Parameters:
    """The usual parameters, with the parts of `Search.without` switched off."""
    additions = parts.difference(PAPER_PARTS)
    return Parameters(pack_without=parts - additions, **{part: _OFF[part] for part in additions})
