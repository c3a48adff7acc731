"""What the accepted events have said about a shop."""

REPORTS = ("operation.started", "operation.completed", "operation.progressed", "operation.paused")


class Facts:
    """The facts are gathered anew from the log whenever an event is taken back."""

    def __init__(self):
        self.log = []  # event id, type, data, and the answer
        self.recent = []  # type and data of the events since the last plan
        self.disturbed = set()  # orders that the next partial rescheduling may place
        self.reported = set()  # orders whose past the floor has had a say in, even if that was taken back
        self.part_done = set()  # orders that came with `progress`, whose steps need not take their standard time
        self._gather()

    def note(self, event, answer):
        data = event.get("data", {})
        inner = data.get("events", []) if event["type"] == "changes.applied" else []
        for each in [*inner, event]:
            kind, data = each["type"], each.get("data", {})
            self.log.append((event["id"], kind, data, answer))
            self.recent.append((kind, data))
            self.disturbed |= {order["id"] for order in data.get("orders", [])}
            self.disturbed |= {data["order"]} if kind.startswith(("order.", "batch.")) and "order" in data else set()
            self.reported |= {data["order"]} if kind in (*REPORTS, "batch.reworked") else set()
            self.part_done |= {order["id"] for order in data.get("orders", []) if order.get("progress")}
            self.reported |= self.part_done
            if kind == "event.retracted":
                self.log = [entry for entry in self.log if entry[0] != data["id"]]
                self._gather()
            else:
                self._apply(kind, data, answer)

    def published(self, mode):
        self.recent = []
        if mode in ("initial", "partial"):
            self.disturbed = set()

    def happened(self, *kinds):
        return any(kind in kinds for kind, _ in self.recent)

    @property
    def past_rewritten(self):
        """Whether the events since the last plan may have changed what was thought to have happened."""
        backdated = any(
            kind == "machine.down" and (data.get("restart") or "from" in data) for kind, data in self.recent
        )
        begun = any(order.get("progress") for _, data in self.recent for order in data.get("orders", []))
        return backdated or begun or self.happened(*REPORTS, "batch.reworked", "event.retracted")

    def _gather(self):
        self.shop, self.products, self.orders = None, {}, {}
        self.resized = set()  # orders whose batches no longer add up to the quantity that was asked for
        self.rerouted = set()  # orders that have changed their product
        self.redated = set()  # orders whose batches may have dates of their own
        self.shop_files = []  # each with the answer to it
        self.overtime = []  # the data of each event, and whether it adds
        self.counts = []  # the data of each change of a resource, and the answer to it
        for _, kind, data, answer in self.log:
            self._apply(kind, data, answer)

    def _apply(self, kind, data, answer):
        if kind == "shop.configured":
            data = self._configure(data, answer)
        self.products |= {product["id"]: product for product in data.get("products", [])}
        if kind == "orders.synced":
            self.resized |= self.orders.keys()
            self.redated |= self.orders.keys()
        for order in data.get("orders", []):
            if kind == "orders.synced" and order["id"] in answer["synced"]["finished"]:
                continue
            known = self.orders.get(order["id"], order)
            self.rerouted |= {order["id"]} if known["product"] != order["product"] else set()
            self.resized |= {order["id"]} if order.get("progress") else set()
            afresh = kind != "orders.synced" or order["id"] in answer["synced"]["inserted"]
            if not afresh and order["id"] in answer["synced"]["reopened"]:
                known = {"weight": None}  # it keeps what the export leaves out only if it is still in the plan
            self.orders[order["id"]] = order if afresh else known | order
        if kind == "order.changed":
            self.orders[data["order"]] = self.orders[data["order"]] | data
        if kind in ("order.cancelled", "batch.reworked") or data.keys() & {"done", "scrapped", "quantity"}:
            self.resized.add(data["order"])
        if kind == "order.expedited":
            self.redated.add(data["order"])
        if kind.startswith("overtime."):
            self.overtime.append((data, kind == "overtime.added"))
        if kind == "resource.changed":
            self.counts.append((data, answer))

    def _configure(self, shop, answer):
        """A running shop keeps its orders. A new count in the file ends one that an event had set for good."""
        old, new = ({r["id"]: r["count"] for r in each.get("resources", [])} for each in (self.shop or {}, shop))
        self.counts = [
            (change, when)
            for change, when in self.counts
            if (name := change["resource"]) in new and (change.get("until") is not None or new[name] == old[name])
        ]
        self.shop_files.append((shop, answer))
        orders = [] if self.shop else shop.get("orders", [])
        self.shop, self.products = shop, {}
        return shop | {"orders": orders}
