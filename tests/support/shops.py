"""Tiny shops whose plans can be worked out by hand, and a way to play events on them."""

import itertools
import json
from pathlib import Path

import shopwolf
from shopwolf.local import LocalService
from shopwolf.story import configuring, encoded
from tests.support.audit import Audit

EXAMPLES = Path(shopwolf.__file__).parent / "examples"
_numbers = itertools.count(1)


def gear(**fields):
    return json.loads((EXAMPLES / "gear" / "shop.json").read_text()) | fields


def gear_events(name):
    return [json.loads(line) for line in (EXAMPLES / "gear" / f"{name}.jsonl").read_text().splitlines()]


def product(name, family=None, **hours):
    """Hours a piece, by stage or machine."""
    made = {"id": name, "seconds_per_piece": {place: time * 3600 for place, time in hours.items()}}
    return made | ({"family": family} if family else {})


def order(name, product="P", quantity=1, **fields):
    return {"id": name, "product": product, "quantity": quantity, **fields}


def shop(*orders, stages=None, products=None, **fields):
    """By default one stage `s` with one machine `M`, on which product `P` takes an hour a piece."""
    stages = stages or {"s": ["M"]}
    return {
        "id": "shop",
        "stages": [{"id": k, **(v if isinstance(v, dict) else {"machines": v})} for k, v in stages.items()],
        "products": products or [product("P", **dict.fromkeys(stages, 1))],
        "orders": list(orders),
        "solver": {"evaluations": 1000},
        **fields,
    }


def event(kind, subject="shop", **data):
    data = {name.rstrip("_"): value for name, value in data.items()}
    return {"id": f"e{next(_numbers)}", "type": kind, "subject": subject, "data": data}


class Run:
    """A shop in this process. Every answer passes the audit."""

    def __init__(self, definition, wall=lambda: None):
        """`wall` gives the instant at which each event comes, if that is not the real one."""
        self.wall = wall
        self.name, self.service, self.audit, self.messages = definition["id"], LocalService(), Audit(), []
        self.first = self.play(configuring({"clock": "event"} | definition, "setup"))
        assert self.first.get("mode") == "initial", self.first

    def play(self, sent):
        """The data of the event's own answer."""
        answers = list(self.service.answer(encoded(sent), self.wall()))
        self.messages += answers
        self.audit.check([sent], answers)
        (own,) = (message["data"] for message in answers if sent["id"] in message["data"]["causes"])
        return own

    def send(self, kind, **data):
        answer = self.play(event(kind, self.name, **data))
        assert "errors" not in answer, answer["errors"]
        return answer

    def refuse(self, kind, **data):
        """The errors as text. The shop must be exactly as it was."""
        before = self.state
        answer = self.play(event(kind, self.name, **data))
        assert "errors" in answer, answer["reason"]
        assert self.state is before
        return "\n".join(f"{error['field']}: {error['message']}" for error in answer["errors"])

    @property
    def state(self):
        return self.service.states[self.name]

    @property
    def plan(self):
        return next(m["data"] for m in reversed(self.messages) if m["type"] == "schedule.published")

    def op(self, name, stage=None, batch=1):
        rows = self.plan["operations"]
        (found,) = (o for o in rows if (o["order"], o["batch"]) == (name, batch) and stage in (None, o["stage"]))
        return found

    def span(self, name, stage=None, batch=1):
        op = self.op(name, stage, batch)
        return op["start"], op["end"]
