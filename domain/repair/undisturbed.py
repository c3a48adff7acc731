"""Which work a repair need not place again. In a large shop that is most of it."""

from domain.model.plan import Key, Operation, Plan, differences
from domain.model.state import State


class Undisturbed:
    """The planned operations that are just as they were in a state whose plan was feasible, as is the step before each.

    Such an operation still fits its hours, the stops and its batch. Only the work ahead of it on its machine can be in
    its way. Work that depends on more than that, through a run, a resource or another order, is never among them.
    """

    def __init__(self, state: State, plan: Plan, feasible: State | None) -> None:
        self._state = state
        self._keys: set[Key] = set()
        if feasible is None or feasible.shop is not state.shop or feasible.outages != state.outages:
            return
        shop, now = state.shop, max(state.now, feasible.now)
        orders = {
            name for name, order in state.orders.items() if order is feasible.orders.get(name) and not order.after
        }
        crewed = {machine for machine, stage in shop.stage_of.items() if stage.changeover_needs}
        self._keys = {
            key
            for key, op in plan.items()
            if op.changeover_start >= now
            and op.order in orders
            and not (op.pinned or op.needs or op.machine in shop.capacity or (op.changeover and op.machine in crewed))
        }
        self._keys -= state.reports.keys() | feasible.reports.keys()
        for _, op in differences(feasible.plan, plan):
            self.disturb(op)

    def disturb(self, op: Operation) -> None:
        """Note that an operation has changed, which its batch's next step may have to follow."""
        if self._keys:
            route = self._state.batch(op).route
            place = route.index(op.step) if op.step in route else len(route)
            for step in route[place : place + 2]:
                self._keys.discard((op.order, op.batch, step))

    def stays(self, op: Operation, last: Operation | None) -> bool:
        """Whether an operation can stay as it is, behind `last` on its machine."""
        if op[:3] not in self._keys or (last and last.end > op.changeover_start):
            return False
        state = self._state
        return op.changeover == state.shop.changeover(op.machine, state.family_after(op.machine, last), op.family)
