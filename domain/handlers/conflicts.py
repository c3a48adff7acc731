"""Refusing at once what could never be planned, and naming what conflicts."""

import math
from collections.abc import Iterable
from itertools import pairwise, product

from domain.faults import FaultCollector, refusal
from domain.model.availability import Availability
from domain.model.master_data import WHOLE, Product
from domain.model.orders import Order, pieces
from domain.model.routes import RouteStep
from domain.model.shop import Shop
from domain.model.state import State
from domain.time.hours import OpenHours
from domain.time.units import DAY, HOUR, SECOND
from domain.wording import listing, span

SEARCHED_FOR_A_HANDOVER = 400 * DAY  # calendars repeat every week, but for holidays


def check_changeover_crews(shop: Shop, reader: FaultCollector) -> None:
    for index, stage in enumerate(shop.stages):
        for machine in stage.machines if stage.changeover and stage.changeover_needs else ():
            if conflict := shop.conflict(machine, stage.changeover_needs):
                reader.fault(f"stages[{index}].changeover_needs", f"no changeover could be made: {conflict}")


def check_route(shop: Shop, field: str, made: Product, reader: FaultCollector) -> None:
    """`field` is the path to the product."""
    steps, faults = list(shop.route(made.id).values()), len(reader.faults)

    def fault(index: int, problem: str) -> None:
        place = f"{field}.steps[{index}]" if made.steps and field.endswith("]") else field
        reader.fault(place, f"'{made.id}' at '{steps[index].id}' {problem}")

    for index, step in enumerate(steps):
        conflicts = [shop.conflict(machine, shop.needs(step, machine)) for machine in step.rates]
        if all(conflicts):
            fault(index, f"could never be made: {listing(filter(None, conflicts))}")
    for index, (step, following) in enumerate(pairwise(steps)) if len(reader.faults) == faults else ():
        if step.max_wait is None:
            continue
        limit = f"may wait at most {span(step.max_wait)} (max_wait_hours)"
        if step.min_wait > step.max_wait:
            fault(index, f"{limit}, but must wait {span(step.min_wait)} (min_wait_hours)")
        elif step.transfer > step.max_wait and not step.overlap:
            fault(index, f"{limit}, but its transfer takes {span(step.transfer)} (transfer_hours)")
        elif (changeover := _changeover_between(shop, step, following)) > step.max_wait:
            then = f"the changeover of {listing(step.rates)} for '{following.id}'"
            fault(index, f"{limit}, but {then} takes {span(changeover)} (changeover_hours)")
        elif not step.overlap and not _can_hand_over(shop, step, following):
            machines = f"{listing(step.rates)} and of {listing(following.rates)}"
            fault(index, f"{limit}, but the hours of {machines} never allow that")


def check_batches_fit(shop: Shop, field: str, order: Order, reader: FaultCollector) -> None:
    """Each step that is still to come needs a machine with room for the batch."""
    route = shop.route(order.product)
    for batch in order.wanted if shop.capacity else ():
        for step in (route[name] for name in batch.route if name in route):
            if not shop.eligible(step, quantity := batch.workload(step.id)[0]) and (open_ := shop.eligible(step, 0)):
                largest = max(open_, key=shop.capacity.__getitem__)
                most = shop.capacity[largest] / WHOLE / (step.load_per_piece or 1)
                size = math.floor(most + 1e-9) or math.floor(most * 1e6) / 1e6
                reader.fault(
                    field,
                    f"a batch of {quantity:,} of order {order.id} is a load of {pieces(step.load(quantity) / WHOLE):,} "
                    f"at '{step.id}', where the largest, {largest}, takes {pieces(shop.capacity[largest] / WHOLE):,}"
                    f"; a batch size of {size:,} would fit",
                )
                return


def check_horizon(state: State, orders: Iterable[Order], horizon: int) -> None:
    """Refuse work that could not be finished within the horizon."""
    shop, longest, total = state.shop, 0.0, state.load
    changeovers = (time for stage in shop.stages for row in stage.changeover.values() for time in row.values())
    changeover = max(changeovers, default=0)
    for order in orders:
        for batch in order.wanted:
            own = 0.0
            for step in shop.route(order.product).values():
                work = SECOND * max([fixed + batch.quantity * each for fixed, each in step.rates.values()])
                time = work + max(step.transfer, step.min_wait) + changeover
                own, total = own + time, total + time / len(step.rates)
            longest = max(longest, own)
    # The total has the steps take turns, and so is well above any plan's length.
    if longest > horizon or total > 2 * horizon:
        raise refusal("orders", f"the work would run past this shop's horizon of {horizon // HOUR:,} working hours")


def _changeover_between(shop: Shop, step: RouteStep, following: RouteStep) -> int:
    """What a batch has to wait through if two steps in a row have one and the same machine, and no other."""
    machine, *others = step.rates.keys() | following.rates.keys()
    return 0 if others else shop.changeover(machine, step.family, following.family)


def _can_hand_over(shop: Shop, step: RouteStep, following: RouteStep) -> bool:
    """Whether some machine of the step can ever finish shortly enough before one of the next step can start."""
    availability = Availability(shop, ())
    ending = {availability.hours(machine, shop.needs(step, machine))[1] for machine in step.rates}
    starting = {availability.hours(machine, shop.needs(following, machine))[0] for machine in following.rates}
    return any(_ever_close_enough(shop, step, *hours) for hours in product(ending, starting))


def _ever_close_enough(shop: Shop, step: RouteStep, ending: OpenHours, starting: OpenHours) -> bool:
    end = 0
    while end < SEARCHED_FOR_A_HANDOVER:
        end = ending.next_open(end - 1) + 1
        start = starting.next_open(max(shop.hours.advance(end, step.transfer), end + step.min_wait))
        if start - end <= (step.max_wait or 0):
            return True
        end = start - (step.max_wait or 0)
    return False
