"""The search box and the machine filter."""

from typing import NamedTuple

from domain.wording import counted
from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.words import labels_of
from shopwolf.drawing.work import machines_of


class Found(NamedTuple):
    """None stands for all."""

    orders: set[str] | None
    machines: list[str] | None

    def has(self, order: str) -> bool:
        return self.orders is None or order in self.orders

    def summary(self) -> str:
        return "" if self.orders is None else f"{counted(len(self.orders), 'order')} found"


def search(plan: Json, text: str, machine: str | None = None) -> Found:
    """The orders that have every word in their id, product or labels.

    Text that fits no order is looked for among the machines and stages. `machine` is the name of one of those.
    """
    stages, words = plan["layout"]["stages"], text.casefold().split()
    machines = None
    if machine in machines_of(plan):
        machines = [machine]
    elif machine:
        machines = next((stage["machines"] for stage in stages if stage["id"] == machine), None)
    if not words:
        return Found(None, machines)
    rows = [*plan["deliveries"], *plan["held"]]
    orders = {row["order"] for row in rows if _has_all(words, row["order"], row["product"], *labels_of(row))}
    named = [name for stage in stages for name in stage["machines"] if _has_all(words, name, stage["id"])]
    named = [name for name in named if machines is None or name in machines]
    return Found(None, named) if named and not orders else Found(orders, machines)


def machine_options(plan: Json, chosen: str) -> Markup:
    """The choices of the filter: each stage, and each machine."""

    def option(name: str, text: str) -> Markup:
        return tag("option", text, value=name, selected="" if name == chosen else None)

    groups, machines = [], set(machines_of(plan))
    for stage in plan["layout"]["stages"]:
        whole = len(stage["machines"]) > 1 and stage["id"] not in machines
        options = [option(stage["id"], f"All of {stage['id']}")] * whole + [option(m, m) for m in stage["machines"]]
        groups.append(tag("optgroup", options, label=stage["id"]))
    return joined([option("", "All machines"), groups])


def on_machines(plan: Json, machines: list[str] | None) -> Json:
    """The plan without the other machines, their work, and the orders that have none on these."""
    if machines is None:
        return plan
    kept = set(machines)
    stages = [stage | {"machines": [m for m in stage["machines"] if m in kept]} for stage in plan["layout"]["stages"]]
    operations = [op for op in plan["operations"] if op["machine"] in kept]
    return of_orders(plan, {op["order"] for op in operations}) | {
        "operations": operations,
        "layout": plan["layout"] | {"stages": stages},
    }


def of_orders(plan: Json, orders: set[str] | None) -> Json:
    if orders is None:
        return plan
    return plan | {name: [row for row in plan[name] if row["order"] in orders] for name in _BY_ORDER}


_BY_ORDER = ("operations", "deliveries", "held")


def _has_all(words: list[str], *texts: str) -> bool:
    text = "\n".join(texts).casefold()
    return all(word in text for word in words)
