"""An order's `progress`: how far an ERP says that it has come. It counts as reports, at the present time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from domain.faults import FaultCollector
from domain.model.changes import Counts
from domain.model.orders import Batch, Order, Reached, pieces
from domain.model.plan import Key
from domain.model.state import Report, State
from domain.repair.history import inference, reports
from domain.repair.history.draft import Draft
from domain.repair.history.pieces import count, rest_by_count
from domain.wording import listing


def check_progress(state: State, field: str, order: Order, entries: Sequence[Reached], reader: FaultCollector) -> None:
    route = state.shop.route(order.product)
    for index, entry in enumerate(entries):
        place = f"{field}.progress[{index}]"
        if entry.batch and entry.batch > len(order.batches):
            reader.fault(f"{place}.batch", f"order {order.id} has no batch {entry.batch}; it has {len(order.batches)}")
        if entry.step not in route:
            reader.fault(f"{place}.step", f"order {order.id} has no step '{entry.step}'; it has {listing(route, 12)}")
        elif entry.machine and entry.machine not in (eligible := route[entry.step].rates):
            reader.fault(f"{place}.machine", f"{entry.machine} cannot do '{entry.step}'; {listing(eligible, 12)} can")


def apply_progress(draft: Draft, name: str, entries: Sequence[Reached]) -> None:
    """An order that is running on a machine must be in the plan. What the floor has reported since is not undone."""
    route = list(draft.state.shop.route(draft.orders[name].product))
    for entry in sorted(entries, key=lambda entry: route.index(entry.step)):
        for batch, own in _by_batch(draft.orders[name], entry):
            key, position = (name, batch.number, entry.step), route.index(entry.step)
            if entry.step not in batch.route or _is_outdated(draft, key, route[position:], own):
                continue
            through = own.done is not None and own.done >= batch.workload(entry.step)[0] and not own.machine
            _finish(draft, key, route[: position + through])
            if not through:
                _reach(draft, key, own)
    draft.orders[name] = replace(draft.orders[name], reached=tuple(entries))


def _by_batch(order: Order, entry: Reached) -> Iterator[tuple[Batch, Reached]]:
    """The pieces fill one batch after another. The machine and the hours are those of the first that is not full."""
    batches = [b for b in order.wanted if (b.number == entry.batch if entry.batch else not b.origin)]
    for batch in batches:
        quantity = batch.workload(entry.step)[0]
        if entry.done is not None and entry.done >= quantity and batch is not batches[-1]:
            yield batch, Reached(entry.step, done=quantity)
            entry = entry._replace(done=pieces(entry.done - quantity))
        else:
            yield batch, entry
            entry = Reached(entry.step)


def _is_outdated(draft: Draft, key: Key, ahead: list[str], entry: Reached) -> bool:
    batch, known = draft.state.batch(key), draft.progress(key)
    if draft.reports.get(key, Report.NONE) & Report.END or (entry.done or 0) < (known.done or 0):
        return True
    return any((*key[:2], step) in draft.reports or batch.progress_at(step).segments for step in ahead[1:])


def _finish(draft: Draft, key: Key, steps: list[str]) -> None:
    """What has begun ends now at the latest, and the rest leaves the plan."""
    state, passed = draft.state, []
    for step in [step for step in state.batch(key).steps if step in steps]:
        op = draft.plan.get((*key[:2], step))
        if op and (state.begun(op) or draft.is_paused(op)):
            if not state.begun(op):
                op = inference.not_before_its_segments(draft, op.timed(0, 0))
            draft.plan[op.key] = op._replace(end=max(min(op.end, state.now), op.start), pinned=False)
            draft.mark(op, Report.DONE)
        else:
            draft.plan.pop((*key[:2], step), None)
            passed.append(step)
    batch = state.batch(key)
    route, order = ([step for step in each if step not in passed] for each in (batch.route, batch.steps))
    draft.put_batch(key[0], batch.routed(route, order)._replace(passed=(*batch.passed, *passed)))
    if route and (op := draft.plan.get((*key[:2], route[0]))):
        draft.arrange(op)


def _reach(draft: Draft, key: Key, entry: Reached) -> None:
    state, op, counts = draft.state, draft.plan.get(key), Counts(entry.done, None, entry.remaining)
    if op and entry.machine and (entry.machine != op.machine or not state.begun(op) or state.done(op)):
        if draft.report(op) & Report.BEGUN and entry.machine == op.machine:
            reports.progress(draft, op, op.machine, state.now, counts)
        else:
            op = reports.start(draft, op, entry.machine, state.now, Report.PROGRESS)
            reports.progress(draft, op, op.machine, state.now, counts)
    elif op and (entry.machine or draft.report(op) & Report.BEGUN or (state.begun(op) and not state.done(op))):
        if counts or entry.machine or state.done(op):
            reports.progress(draft, op, op.machine, state.now, counts)
    else:
        count(draft, key, counts, state.now)
        rest = rest_by_count(draft, key, op and op.machine, counts)
        if rest is not None:
            draft.note_progress(key, share=rest / draft.standard(key, op and op.machine))
        if op and state.begun(op):
            draft.still_to_do(op)
            draft.remarks.append(f"{op.name} is not finished after all")
