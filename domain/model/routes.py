"""A product's route, with the settings of its steps and of their stages worked into one."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from domain.model.master_data import WHOLE, Needs, Product, Stage, Step, millionths
from domain.time.units import SECOND

Rates = dict[str, tuple[float, float]]  # eligible machine: seconds per batch and per piece


class RouteStep(NamedTuple):
    """`transfer`, the waits and `overlap` lie between this step and the next."""

    id: str
    family: str
    rates: Rates
    transfer: int = 0
    min_wait: int = 0
    max_wait: int | None = None
    overlap: float | None = None
    needs: Needs | None = None  # None: those of the machine's stage
    load_per_piece: float | None = None

    def duration(self, machine: str, quantity: float, share: float = 1.0) -> int:
        """The work for a `share` of a batch. At least 1 ms, so that a machine's operations have an order."""
        fixed, each = self.rates[machine]
        return round((fixed + quantity * each) * SECOND * share) or 1

    def load(self, quantity: float) -> int:
        """What a batch takes of a machine's capacity."""
        return WHOLE if self.load_per_piece is None else millionths(quantity * self.load_per_piece)

    def transfer_lot(self, quantity: float) -> float | None:
        """The pieces with which the next step may begin, if that is fewer than all."""
        return self.overlap if self.overlap and self.overlap < quantity else None


Route = dict[str, RouteStep]  # in order


def route_of(product: Product, stages: Sequence[Stage], stage_of: Mapping[str, Stage]) -> Route:
    if product.steps:
        return {step.id: _own_step(product, step, stages, stage_of) for step in product.steps}
    route = {}
    for stage in stages:
        rates = _rates(product, (stage,))
        if any(map(any, rates.values())):  # a stage with no eligible machine, or only zero times, is skipped
            route[stage.id] = RouteStep(
                stage.id, product.family, rates, stage.transfer, stage.min_wait, stage.max_wait, stage.overlap
            )
    return route


def _own_step(product: Product, step: Step, stages: Sequence[Stage], stage_of: Mapping[str, Stage]) -> RouteStep:
    """A step that may run in several stages takes the strictest of their settings."""
    rates = _rates(step, stages)
    used = list({stage_of[machine].id: stage_of[machine] for machine in rates}.values())
    max_wait = min((stage.max_wait for stage in used if stage.max_wait is not None), default=None)
    lots = [stage.overlap or 0 for stage in used]
    return RouteStep(
        step.id,
        step.family or product.family,
        rates,
        max((stage.transfer for stage in used), default=0),
        max((stage.min_wait for stage in used), default=0) if step.min_wait is None else step.min_wait,
        max_wait if step.max_wait is None else step.max_wait,
        step.overlap or (max(lots) if lots and all(lots) else None),
        step.needs,
        step.load_per_piece,
    )


def _rates(times: Product | Step, stages: Iterable[Stage]) -> Rates:
    per_batch, per_piece, rates = times.seconds_per_batch, times.seconds_per_piece, {}
    for stage in stages:
        stage_fixed, stage_each = per_batch.get(stage.id), per_piece.get(stage.id)
        for machine in stage.machines:
            fixed, each = per_batch.get(machine, stage_fixed), per_piece.get(machine, stage_each)
            if fixed is not None or each is not None:
                rates[machine] = (fixed or 0.0, each or 0.0)
    return rates
