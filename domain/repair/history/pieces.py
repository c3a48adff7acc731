"""Counting pieces: what is done, scrapped and left, and what follows for the batch's later steps."""

from domain.model.changes import Counts
from domain.model.orders import Batch, pieces, shortfall, split
from domain.model.plan import Key
from domain.model.state import Report
from domain.repair.history.draft import Draft
from domain.wording import counted


def count(draft: Draft, key: Key, counts: Counts, time: int, *, final: bool = False) -> None:
    """Note an operation's totals. When they are `final`, all pieces that are not done are lost."""
    known, batch = draft.progress(key), draft.state.batch(key)
    quantity = batch.workload(key[2])[0]
    scrapped = known.scrapped if counts.scrapped is None else counts.scrapped
    done = known.done if counts.done is None else counts.done
    lost = scrapped + known.reworked
    if final and counts.done is None:
        done = None if done is None else max(pieces(quantity - lost), 0)
    elif final:
        # Pieces that went to rework after the step had ended are among those that it did.
        ended = Report.END in draft.reports.get(key, Report.NONE)
        lost = max(quantity - (done or 0) + ended * known.reworked, known.reworked)
    elif done is not None:
        lost = max(min(lost, quantity - done), known.reworked)
    if counts and (total := pieces((counts.done or 0) + scrapped)) > quantity:
        draft.remarks.append(f"that makes {counted(total, 'piece')}, though the batch has only {quantity:,}")
    lost = pieces(min(lost, quantity))
    if counts or known.done is not None:
        draft.note_progress(key, done=done, scrapped=scrapped, lost=lost, counted_at=time)
    if lost != known.lost:
        pass_on(draft, key, batch)
        make_up(draft, key[0])


def rest_by_count(draft: Draft, key: Key, machine: str | None, counts: Counts) -> int | None:
    """The work that the counts leave, if they tell."""
    if counts.remaining is not None or counts.done is None:
        return counts.remaining
    known, whole, quantity = (
        draft.progress(key),
        draft.standard(key, machine),
        draft.state.batch(key).workload(key[2])[0],
    )
    if not (through := counts.done + known.scrapped + known.reworked):
        return whole
    # The time for setting up is behind it. Where there is only a time for the batch, it is shared among the pieces.
    return round(max(quantity - through, 0) * (draft.piece_time(key, machine) or whole / (quantity or 1)))


def pass_on(draft: Draft, key: Key, was: Batch) -> None:
    """Give the steps after `key` the pieces that now reach them."""
    batch, route = draft.state.batch(key), list(draft.state.shop.route(draft.orders[key[0]].product))
    if not was.output and not batch.cancelled and key[2] in route:  # steps that it had no pieces for come back
        missing = [step for step in route[route.index(key[2]) :] if step not in (*batch.route, *batch.passed)]
        draft.put_batch(key[0], batch.routed((*batch.route, *missing), (*batch.steps, *missing)))
    if key in draft.plan:
        for op in draft.later(draft.plan[key]):
            if op.key not in draft.reports and op.start < draft.state.now:
                if draft.state.batch(key).workload(op.step)[0] and op.machine in draft.state.standard_work(op.key):
                    draft.put(draft.state.new_operation(op.key, op.machine, op.start))
                else:
                    draft.still_to_do(op)
    resize(draft, key[0], was, reported_only=True)


def resize(draft: Draft, order: str, was: Batch, *, reported_only: bool = False) -> None:
    """Bring the work that is running or partly done in line with the batch's pieces. `mend` sees to the rest."""
    state = draft.state
    for step in was.route:
        key = (order, was.number, step)
        (old, share), new = was.workload(step), state.batch(key).workload(step)[0]
        op = draft.plan.get(key)
        if new == old or (op and state.done(op)):
            continue
        machine = op.machine if op else None
        whole, more = draft.standard(key, machine), round((new - old) * draft.piece_time(key, machine))
        if share != 1:
            draft.note_progress(key, share=max((whole - more) * share + more, 0) / whole)
        if op and state.begun(op) and (key in draft.reports or not reported_only):
            rest = op.work - op.extra - state.availability.under_way(op.machine, op.needs).between(op.start, state.now)
            draft.running_until(op._replace(quantity=new), state.now, max(rest + more, 0))


def make_up(draft: Draft, name: str) -> None:
    """With `remake_scrap`, plan what the order is short of. A remake that has not begun follows later counts."""
    state, order = draft.state, draft.orders[name]
    for due in dict.fromkeys(batch.due for batch in order.wanted):
        group = [batch for batch in order.wanted if batch.due == due]
        short = shortfall(group)
        for batch in [b for b in group if b.origin == "remake" and state.is_untouched(name, b) and short < 0]:
            rest, short = pieces(batch.quantity + short), min(pieces(batch.quantity + short), 0)
            draft.put_batch(name, batch._replace(quantity=rest) if rest > 0 else batch._replace(cancelled=True))
        if short > 0 and state.shop.policy.remake_scrap:
            _remake(draft, name, group, short)
            draft.remarks.append(f"a new batch makes up for {counted(short, 'piece')}")
        elif short > 0:
            draft.remarks.append(f"order {name} will be {counted(short, 'piece')} short")


def _remake(draft: Draft, name: str, group: list[Batch], short: float) -> None:
    state, largest = draft.state, max(batch.quantity for batch in group)
    for batch in group:
        if batch.origin == "remake" and state.is_untouched(name, batch) and batch.quantity + short <= largest:
            draft.put_batch(name, batch._replace(quantity=pieces(batch.quantity + short)))
            return
    route, expedited = tuple(state.shop.route(draft.orders[name].product)), any(batch.expedited for batch in group)
    for size in split(short, largest):
        number = len(draft.orders[name].batches) + 1
        draft.put_batch(name, Batch(number, size, route, group[0].due, expedited, origin="remake"))
