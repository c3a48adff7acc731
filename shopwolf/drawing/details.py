"""What is said of a thing in the chart when it is pointed at. The first line is its heading."""

from shopwolf.drawing.markup import Json
from shopwolf.drawing.words import duration, when


def of_operation(op: Json, delivery: Json | None, change: Json | None) -> str:
    state = [op["status"].capitalize(), "pinned" if op["pinned"] else ""]
    state.append(f"after a changeover of {duration(op['changeover'])}" if op["changeover"] else "")
    lines = [
        f"Order {op['order']}, batch {op['batch']}",
        f"{op['quantity']:,} × {op['product']}",
        f"{op['stage']} on {op['machine']}",
        f"{when(op, 'start')} to {when(op, 'end')} ({duration(op['end'] - op['start'])})",
        ", ".join(filter(None, state)),
        _verdict(delivery) if delivery else "Cancelled",
        _change(change) if change else "",
    ]
    return "\n".join(filter(None, lines))


def of_delivery(delivery: Json) -> str:
    return (
        f"Order {delivery['order']}\n{delivery['quantity']:,} × {delivery['product']}\n"
        f"Finished {when(delivery, 'completion')}\n{_verdict(delivery)}"
    )


def of_stop(stop: Json) -> str:
    guess = "\nThe end is a guess, until the machine is reported up" if stop["open"] else ""
    return f"{stop['machine']} is down\n{when(stop, 'from')} to {when(stop, 'until')}{guess}"


def _verdict(delivery: Json) -> str:
    if delivery["due"] is None:
        return "No due date"
    outcome = f"{duration(delivery['late'])} late" if delivery["late"] else "on time"
    return f"Due {when(delivery, 'due')}{' (expedited)' if delivery['expedited'] else ''}: {outcome}"


def _change(change: Json) -> str:
    if change["change"] == "added":
        return "New in this version"
    if change["change"] == "resized":
        return f"Was to end {when(change, 'previous_end')}"
    return f"Moved from {when(change, 'previous_start')} on {change['previous_machine']}"
