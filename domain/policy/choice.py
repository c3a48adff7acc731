"""Picking one plan from a front."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Literal

from domain.model.requests import Candidate, RequestKind
from domain.model.settings import Policy
from domain.model.state import State
from domain.time.units import HOUR

Goal = tuple[Literal["makespan", "delivery_deviation", "tardiness", "scheme_deviation"], ...]

# Plans this close count as tied, and the one that moves least wins: (hours, or this share of the best if it is more).
LATENESS_TIE = (2 / 60, 0.002)
MAKESPAN_TIE = (3 / 60, 0.01)  # a share of the time still to go
# A plan that is worse by a whole tie has to move a third less. Otherwise work that moves anyway would stop just short.
TIE_PREMIUM = 0.5
LEAST_MOVES_SPARED, LEAST_SHARE_SPARED = 10, 0.2  # by a plan that replaces a repair without saving lateness
LARGE = 300  # operations that have not begun; up to this size, a disturbance is worth a solve of the whole shop
EXACT = 1e-7
TARDINESS = attrgetter("objectives.tardiness")


def goal(policy: Policy, kind: RequestKind) -> Goal:
    """The objectives in order of importance. An expedited date comes before them all.

    A disturbance is answered with the least change that saves the dates. Shortening the plan can wait for the cycle
    to end.
    """
    if kind == "rescue" or (policy.prefer in ("due_dates", "lean") and kind == "partial"):
        return ("tardiness", "scheme_deviation", "makespan")
    if policy.prefer in ("due_dates", "lean"):
        return ("tardiness", "makespan", "scheme_deviation")
    if policy.prefer == "makespan":
        return ("makespan", policy.second_objective, "scheme_deviation")
    return ("scheme_deviation", policy.second_objective, "makespan")


def pick(state: State, kind: RequestKind, candidates: Sequence[Candidate]) -> Candidate:
    """The best by the goal, unless moves have a price and the lateness that it saves does not pay for them."""
    best = _best_by_goal(state, kind, candidates)
    if len(best.starts) <= LARGE and state.shop.policy.move_price is None:
        return best  # All of a small shop's plan is soon taken in anew, so there only near-ties go to the calmer plan.
    calmer = [candidate for candidate in candidates if candidate.cost < best.cost and _as_urgent(candidate, best)]
    return min([best, *calmer], key=total_cost)


def total_cost(candidate: Candidate) -> float:
    return candidate.objectives.tardiness + candidate.cost


def _as_urgent(candidate: Candidate, best: Candidate) -> bool:
    """No price buys a longer wait past a limit, a later expedited order, or a late order where `best` has none."""
    return (
        candidate.breach <= best.breach + EXACT
        and candidate.expedited_lateness <= best.expedited_lateness + EXACT
        and not _keeps_dates(best, candidate)
    )


def _keeps_dates(candidate: Candidate, other: Candidate) -> bool:
    """Whether it has no late order, or no newly late one, where the other has."""
    late, other_late = candidate.objectives.late_orders, other.objectives.late_orders
    return late == 0 < other_late or candidate.newly_late == 0 < other.newly_late


def _best_by_goal(state: State, kind: RequestKind, candidates: Sequence[Candidate]) -> Candidate:
    order, now = goal(state.shop.policy, kind), state.shop.hours.worked(state.now) / HOUR
    least_breach = min(candidate.breach for candidate in candidates)
    candidates = [candidate for candidate in candidates if candidate.breach <= least_breach + EXACT]
    rescheduling = len({round(candidate.objectives.scheme_deviation, 6) for candidate in candidates}) > 1
    ties: dict[str, Callable[[float], float]] = {
        "expedited_lateness": _lateness_tie,
        "objectives.tardiness": _lateness_tie,
        "objectives.makespan": lambda best: max(MAKESPAN_TIE[0], MAKESPAN_TIE[1] * (best - now)),
    }
    ahead = [f"objectives.{name}" for name in order[: order.index("scheme_deviation")] if rescheduling]
    pool = [(candidate, 0.0) for candidate in candidates]  # each with the share of a tie that it uses up
    for name in filter(ties.__contains__, ["expedited_lateness", *ahead]):
        value = attrgetter(name)
        best = min(value(candidate) for candidate, _ in pool)
        tie = EXACT + rescheduling * ties[name](best)
        pool = [(c, used + (value(c) - best) / tie * (tie > EXACT)) for c, used in pool if value(c) <= best + tie]

    def rank(entry: tuple[Candidate, float]) -> list[float]:
        figures, used = entry[0].objectives, entry[1] * rescheduling
        movement = figures.scheme_deviation * (1 + TIE_PREMIUM * used)
        return [round(figure, 6) for figure in (movement, *(getattr(figures, name) for name in order))]

    return min(pool, key=rank)[0]


def pick_partial(state: State, candidates: Sequence[Candidate]) -> tuple[Candidate, bool]:
    """The best plan that leaves the rest alone, and whether the waiting batches are on time in it."""
    partial = [candidate for candidate in candidates if not candidate.complete]
    on_time = [candidate for candidate in partial if candidate.waiting_lateness <= state.shop.policy.late_tolerance]
    return pick(state, "partial", on_time or partial), bool(on_time)


def saves_lateness(standing: Candidate, change: Candidate, lateness: Callable[[Candidate], float] = TARDINESS) -> bool:
    """Whether a change is better for the dates than the plan that would stand without it."""
    expedited = standing.expedited_lateness, change.expedited_lateness
    return _gains(*expedited) or (expedited[1] <= expedited[0] + EXACT and _gains(lateness(standing), lateness(change)))


def pays(standing: Candidate, change: Candidate) -> bool:
    """Whether a change that saves lateness is worth the moves that it adds."""
    return change.cost <= standing.cost or total_cost(change) < total_cost(standing) or not _as_urgent(standing, change)


def is_calmer(standing: Candidate, change: Candidate, move_price: float) -> bool:
    """Whether a change spares so many moves that it is worth making for that alone."""
    spared = total_cost(standing) - total_cost(change)
    enough = max(LEAST_MOVES_SPARED * move_price, LEAST_SHARE_SPARED * standing.cost)
    return spared >= enough and change.cost < standing.cost and _as_urgent(change, standing)


def front_of(policy: Policy, chosen: Candidate, candidates: Sequence[Candidate]) -> list[Candidate]:
    """The chosen plan and all that no other dominates in the figures that messages give, by makespan.

    A plan that dominates the chosen one is left out: it was passed over for missing a date.
    """

    def point(candidate: Candidate) -> tuple[float, ...]:
        figures = candidate.objectives.rounded()
        return figures.makespan, getattr(figures, policy.second_objective), figures.scheme_deviation

    def covers(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
        return a[0] <= b[0] and a[1] <= b[1] and a[2] <= b[2]

    own = point(chosen)
    front = {own: chosen}
    for candidate in sorted(candidates, key=point):
        if not covers(new := point(candidate), own) and not any(covers(old, new) for old in front):
            front[new] = candidate
    return [front[key] for key in sorted(front)]


def _lateness_tie(best: float) -> float:
    """Being late is never tied with being on time."""
    hours, share = LATENESS_TIE
    return max(hours, share * best) if best > EXACT else 0.0


def _gains(before: float, after: float) -> bool:
    return before - after > _lateness_tie(after) + EXACT
