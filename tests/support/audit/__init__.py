"""Checks one shop's answers against the events that caused them, from the JSON alone, with none of the product.

`facts` gathers what the events said, `plant` and `hours` work out what that means, and `plans` reads a message.
`constraints` checks one plan, `succession` the step from one plan to the next, and `figures` what a message reports.
`explanations` is called apart, on the answers to `explain`.
"""

from tests.support.audit.constraints import check_constraints
from tests.support.audit.facts import Facts
from tests.support.audit.figures import check_figures
from tests.support.audit.plans import Version
from tests.support.audit.succession import check_succession


class Audit:
    checks = (check_constraints, check_succession, check_figures)

    def __init__(self):
        self.facts, self.latest, self.version = Facts(), None, 0

    def check(self, events, messages):
        causes = [cause for message in messages for cause in message["data"]["causes"]]
        assert causes == [event["id"] for event in events], "each event is answered once, in order"
        by_id = {event["id"]: event for event in events}
        for message in messages:
            data = message["data"]
            if message["type"] == "event.rejected":
                assert "Shopwolf failed" not in data["errors"][0]["message"]
                continue
            for cause in data["causes"]:
                self.facts.note(by_id[cause], data)
            if message["type"] == "schedule.published":
                self._check_plan(data)
            assert data["version"] == self.version

    def _check_plan(self, data):
        assert not data["alarm"], data["alarm"]
        version = Version(data, self.facts, self.latest)
        for check in self.checks:
            check(version)
        self.facts.published(data["mode"])
        self.latest, self.version, version.before = version, self.version + 1, None
