"""What is said of a thing in the chart when it is pointed at. The first line is its heading."""

from domain.wording import counted, listing
from shopwolf.drawing.markup import Json
from shopwolf.drawing.words import amount, duration, goods, is_late, labels_of, lateness, when
from shopwolf.drawing.work import step_of

MOST_LABELS = 3
MOST_NAMED = 20


def of_operation(op: Json, delivery: Json | None, change: Json | None, breach: Json | None, sharing: int) -> str:
    """`sharing` is the number of batches in its run."""
    lines = [
        f"Order {op['order']}, batch {op['batch']}",
        goods(op),
        *labels_of(delivery or {})[:MOST_LABELS],
        f"{step_of(op)} on {op['machine']}" + (f", in a run of {sharing} batches" if sharing else ""),
        f"{when(op, 'start')} to {when(op, 'end')}",
        _needs(op.get("needs")),
        state_of(op),
        f"Then waits {duration(breach['hours'])} too long" if breach else "",
        _verdict(delivery) if delivery else "Cancelled",
        _change(change) if change else "",
    ]
    return "\n".join(filter(None, lines))


def state_of(op: Json) -> str:
    facts = [
        "Paused" if op.get("paused") else op["status"].capitalize(),
        op.get("overdue") and "overdue",
        op["pinned"] and "pinned",
        op.get("done") and f"{amount(op['done'])} good",
        op.get("scrapped") and f"{amount(op['scrapped'])} scrapped",
        op["changeover"] and f"after a changeover of {duration(op['changeover'])}",
    ]
    return ", ".join(filter(None, facts))


def of_changeover(op: Json) -> str:
    lines = [f"Changeover of {duration(op['changeover'])}", f"For order {op['order']}, {op['product']}"]
    return "\n".join(filter(None, [*lines, _needs(op.get("changeover_needs"))]))


def _needs(needs: Json | None) -> str:
    return "Needs " + ", ".join(f"{amount(count)} × {name}" for name, count in needs.items()) if needs else ""


def of_delivery(delivery: Json) -> str:
    return (
        f"Order {delivery['order']}\n{goods(delivery)}\nFinished {when(delivery, 'completion')}\n{_verdict(delivery)}"
    )


def of_deliveries(deliveries: list[Json]) -> str:
    """Those that share a due mark. All are late, or none."""
    heading = f"{counted(len(deliveries), 'order')} due {when(deliveries[0], 'due')}"
    names = listing((row["order"] for row in deliveries), MOST_NAMED)
    return f"{heading}, {'late' if is_late(deliveries[0]) else 'on time'}\n{names}"


def of_stop(stop: Json) -> str:
    guess = "\nThe end is a guess, until the machine is reported up" if stop["open"] else ""
    return f"{stop['machine']} is down\n{when(stop, 'from')} to {when(stop, 'until')}{guess}"


def _verdict(delivery: Json) -> str:
    if delivery["due"] is None:
        return "No due date"
    outcome = lateness(delivery) if is_late(delivery) else "on time"
    return f"Due {when(delivery, 'due')}{' (expedited)' if delivery['expedited'] else ''}: {outcome}"


def _change(change: Json) -> str:
    if change["change"] == "added":
        return "New in this version"
    if change["change"] == "resized":
        return f"Was to end {when(change, 'previous_end')}"
    return f"Moved from {when(change, 'previous_start')} on {change['previous_machine']}"
