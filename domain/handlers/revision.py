"""Revising orders: their pieces, dates and weights. Any number of revisions are mended and concluded together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from domain.model.orders import Batch, BatchKey, Order, pieces, split
from domain.model.plan import Operation
from domain.model.state import State
from domain.policy import disturbance
from domain.policy.cycle import remember
from domain.policy.effects import Applied, Effect, lifted
from domain.repair.append import planned
from domain.repair.history.draft import Draft
from domain.repair.history.pieces import make_up, resize
from domain.repair.left_shift import left_shift
from domain.repair.mend import mend
from domain.time.moments import Moment


class Revision:
    """Each change loads S as the matching insertion, cancellation or expediting would."""

    def __init__(self, state: State) -> None:
        self.draft, self.before = Draft(state), state
        self.state, self.held = self.draft.state, set(state.backlog)
        self.effect, self.load = Effect.NONE, 0.0
        self.pressed: list[BatchKey] = []  # planned batches that have less time to spare than they had
        self.released = False  # some work may start sooner

    def applied(self, note: str) -> Applied:
        after, pins = self._mended()
        gone = {name: order for name, order in after.orders.items() if not any(b.route for b in order.batches)}
        pressed = [key for key in dict.fromkeys([*after.expedited, *self.pressed]) if key[0] not in gone]
        after = replace(
            after,
            orders={name: order for name, order in after.orders.items() if name not in gone} if gone else after.orders,
            backlog=tuple(name for name in after.backlog if name not in gone),
            expedited=tuple(key for key in pressed if _is_wanted(after, key)),
            load=after.load + self.load,
        )
        if gone:
            endings = {name: "finished" if order.wanted else "cancelled" for name, order in gone.items()}
            after = replace(after, closed=remember(after.closed, endings))  # type: ignore[arg-type]
        if self.released:
            after = replace(after, plan=left_shift(after))
        remarks = self.draft.remarks
        remarks = (
            remarks if len(remarks) <= 4 else [*remarks[:3], f"{len(remarks) - 3:,} more such things were inferred"]
        )
        return Applied(after, "; ".join([note + lifted(pins), *remarks]), self.effect)

    def _mended(self) -> tuple[State, list[Operation]]:
        after, pins = self.draft.mended() if Effect.REPAIRED in self.effect or self.draft.changed else (self.state, [])
        # An order in the plan may now come after one that is held.
        inputs = [name for order in after.orders.values() if order.id not in self.held for name in order.after]
        if (whole := planned(after, inputs)) is not after:
            after, more = mend(whole)
            pins, self.effect = pins + more, self.effect | Effect.REPAIRED
        if pins or any(
            key in self.before.plan and op.moved_from(self.before.plan[key]) for key, op in after.plan.items()
        ):
            self.effect |= Effect.REPAIRED
        return after, pins

    def amend(
        self,
        name: str,
        quantity: float | None,
        due: Moment | None,
        release: Moment | None,
        weight: float | None,
        labels: dict[str, str] | None,
    ) -> list[str]:
        """Returns the fields that differ. What is None stays."""
        order, fields = self.draft.orders[name], []
        if quantity is not None and quantity != order.quantity:
            self._set_quantity(order, quantity)
            fields.append("quantity")
        if due and any(batch.due is None or batch.due.time != due.time for batch in order.wanted):
            self._set_due(self.draft.orders[name], due)
            fields.append("due")
        if release and release.time != order.release.time:
            self.set_fields(name, release=release)
            sooner = max(release.time, self.state.now) < order.release.time
            self.released |= sooner and name not in self.held
            self.effect |= Effect.FREED if sooner else Effect.NONE
            fields.append("release")
        if weight is not None and weight != order.weight:
            self.set_fields(name, weight=float(weight))
            self.effect |= Effect.FREED  # late orders may now be better off in another sequence
            fields.append("weight")
        if labels is not None and labels != order.labels:
            self.set_fields(name, labels=labels)
            fields.append("labels")
        return fields

    def set_fields(self, name: str, **fields: object) -> None:
        self.draft.orders[name] = replace(self.draft.orders[name], **fields)  # type: ignore[arg-type]
        self.touch(name)

    def touch(self, name: str, effect: Effect = Effect.NONE) -> None:
        self.effect |= effect if name in self.held else effect | Effect.REPAIRED

    def close(self, name: str) -> None:
        """Running operations finish, and later ones go."""
        for batch in self.draft.orders[name].wanted:
            self._take(name, batch, batch.quantity)

    def restore(self, name: str, batches: Iterable[Batch]) -> None:
        """Cancelled batches go on from where they were."""
        route = list(self.state.shop.route(self.draft.orders[name].product))
        for batch in batches:
            ahead = [step for step in route if step not in (*batch.route, *batch.passed)]
            batch = batch.routed((*batch.route, *ahead), [step for step in route if step in (*batch.route, *ahead)])
            if set(batch.steps) != set(batch.route):  # it has begun at a step that its product has lost
                batch = batch._replace(sequence=())
            self.draft.put_batch(name, batch._replace(cancelled=False))
            self.weigh(disturbance.INSERT, name, batch, ahead, batch.quantity)

    def add_batches(self, name: str, sizes: Iterable[float], due: Moment | None) -> None:
        route = tuple(self.state.shop.route(self.draft.orders[name].product))
        for size in sizes:
            batch = Batch(len(self.draft.orders[name].batches) + 1, size, route, due)
            self.draft.put_batch(name, batch)
            self.weigh(disturbance.INSERT, name, batch, route, size)

    def weigh(
        self, alpha: float, name: str, batch: Batch, steps: Sequence[str], quantity: float, less: float = 0
    ) -> None:
        """Load S with the work of `quantity` pieces at these steps, without that of `less`."""
        state, product = self.state, self.draft.orders[name].product
        route = state.shop.route(product)
        steps = [step for step in steps if step in route and state.shop.eligible(route[step], quantity)]
        work = disturbance.work_content(state.shop, product, steps, quantity)
        work -= disturbance.work_content(state.shop, product, steps, less) if less else 0
        self.load += disturbance.load(alpha, work, batch.due, state.now, state.shop.hours)
        if alpha == disturbance.CANCEL:
            self.effect |= Effect.DISTURBED | Effect.CANCELLED
            self.effect |= Effect.NONE if name in self.held else Effect.REMOVED | Effect.FREED
            return
        self.touch(name, Effect.DISTURBED)
        if name not in self.held and batch.due:
            self.pressed.append((name, batch.number))

    def _set_due(self, order: Order, due: Moment) -> None:
        for batch in order.wanted:
            was = batch.due
            new = batch._replace(due=due, expedited=batch.expedited and bool(was and due.time <= was.time))
            self.draft.orders[order.id] = self.draft.orders[order.id].with_batch(new)
            if was is None or due.time < was.time:
                self.weigh(disturbance.EXPEDITE, order.id, new, self.state.unstarted(order.id, batch), batch.quantity)
            elif due.time > was.time:
                self.touch(order.id, Effect.FREED)

    def _set_quantity(self, order: Order, quantity: float) -> None:
        """Pieces are taken from the batches that have come least far, and added where no step is finished."""
        batches, more = [batch for batch in order.wanted if not batch.origin], pieces(quantity - order.quantity)
        if more > 0:
            self._grow(order, batches, more)
        for batch in least_far_first(self.state, order.id, batches):
            if more < 0:
                self._take(order.id, batch, taken := min(-more, batch.quantity))
                more = pieces(more + taken)
        make_up(self.draft, order.id)

    def _grow(self, order: Order, batches: list[Batch], more: float) -> None:
        shop, last = self.state.shop, batches[-1]
        size, route = shop.products[order.product].batch_size, shop.route(order.product)
        room = min(more, max(pieces(size - last.quantity), 0)) if size else more
        if not all(shop.eligible(step, last.quantity + room) for step in route.values()):
            size, room = size or max(batch.quantity for batch in batches), 0
        if room and self._can_grow(order.id, last):
            self.draft.put_batch(order.id, last._replace(quantity=pieces(last.quantity + room)))
            resize(self.draft, order.id, last)
            self.weigh(disturbance.INSERT, order.id, last, last.route, last.quantity + room, less=last.quantity)
            more = pieces(more - room)
        if more:
            dues = [batch.due for batch in batches]
            self.add_batches(order.id, split(more, size), None if None in dues else max(dues))  # type: ignore[type-var]

    def _can_grow(self, name: str, batch: Batch) -> bool:
        """All its steps can still take more pieces. A furnace that is running cannot."""
        state = self.state
        begun = [op for step in batch.route if (op := state.plan.get((name, batch.number, step))) and state.begun(op)]
        return not batch.passed and not any(state.done(op) or op.machine in state.shop.capacity for op in begun)

    def _take(self, name: str, batch: Batch, taken: float) -> None:
        rest = pieces(batch.quantity - taken)
        running = [op.step for op in self.state.operations_of(name, batch) if not self.state.done(op)]
        steps = running if rest and name not in self.held else self.state.unstarted(name, batch)
        self.weigh(disturbance.CANCEL, name, batch, steps, batch.quantity, less=rest)
        new = batch._replace(quantity=rest) if rest else batch._replace(cancelled=True)
        for entry in batch.progress if rest else ():  # pieces that were lost are the first to be given up
            spared = min(taken, entry.lost - entry.reworked)
            new, taken = new.with_progress(entry._replace(lost=pieces(entry.lost - spared))), taken - spared
        self.draft.put_batch(name, new)
        if rest:
            resize(self.draft, name, batch)


def least_far_first(state: State, name: str, batches: Iterable[Batch]) -> list[Batch]:
    return sorted(batches, key=lambda b: (len(state.unstarted(name, b)), finish(state, name, b)), reverse=True)


def finish(state: State, name: str, batch: Batch) -> tuple[int, int]:
    """For sorting batches as they are planned to finish; those in the backlog go by number."""
    return max((op.end for op in state.operations_of(name, batch)), default=0), batch.number


def _is_wanted(state: State, key: BatchKey) -> bool:
    batches = state.orders[key[0]].batches
    return key[1] <= len(batches) and not batches[key[1] - 1].cancelled
