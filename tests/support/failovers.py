"""The chaos driver for failovers: a primary, a replica and three Sentinels, with `wait_replicas=1`.

Each shop has a producer, which sends its next event when the last has an answer, and sends again what has none. Each
has a subscriber too, which keeps every message that it hears, from whichever server.
"""

import contextlib
import threading
import time
from collections import Counter
from dataclasses import dataclass, field

from shopwolf import Client
from tests.support.chaos import verify
from tests.support.cluster import eventually

FAULTS = ("kill the primary", "cut the replica off, then kill the primary", "hang the primary")
RESEND_SECONDS = 5


@dataclass
class Report:
    events: int = 0
    faults: Counter = field(default_factory=Counter)
    resumed: list = field(default_factory=list)  # seconds from each promotion until every shop had an answer again
    reused_ids: int = 0  # that were heard on two different messages
    withdrawn: int = 0  # messages that were heard, and are not in the final streams
    alarms: int = 0


class Shop:
    def __init__(self, url, name, events, over):
        self.client, self.name, self.events, self.over = Client(url), name, events, over
        self.allowed, self.answered_at, self.heard, self.resent = 0, [], [], 0

    def produce(self):
        while not self.over.is_set():
            if len(self.answered_at) == self.allowed:
                time.sleep(0.02)
                continue
            try:
                self.client.ask(self.events[len(self.answered_at)], RESEND_SECONDS)
            except (TimeoutError, ConnectionError):
                self.resent += 1
            else:
                self.answered_at.append(time.monotonic())

    def listen(self):
        cursor = "0"
        while not self.over.is_set():
            with contextlib.suppress(ConnectionError):
                for update in self.client.subscribe(self.name, cursor, timeout=1):
                    cursor = update.cursor
                    self.heard.append(update.message)

    def has_heard_all(self):
        return self.heard and self.events[-1]["id"] in self.heard[-1]["data"]["causes"]


class Failovers:
    def __init__(self, cluster, scripts):
        self.cluster, self.report, self.over = cluster, Report(), threading.Event()
        self.scripts = dict(scripts)
        self.shops = [Shop(cluster.url, name, sent, self.over) for name, (sent, _) in self.scripts.items()]

    def run(self, faults):
        """Each fault brings about one failover. Before every second one, the clients' connections are frozen."""
        cluster = self.cluster
        workers = [start() for start in (cluster.start_policy, cluster.start_solver) for _ in range(2)]
        cluster.wait_for_workers(len(workers))
        threads = [threading.Thread(target=work, daemon=True) for s in self.shops for work in (s.produce, s.listen)]
        for thread in threads:
            thread.start()
        try:
            for number, fault in enumerate(faults):
                cluster.wait_until_protected()
                if number % 2:
                    self._allow((number + 0.3) / len(faults))
                    self.report.faults["frozen connection"] += cluster.primary.proxy.freeze()
                    self._await_answers()
                self._fail_over(fault, (number + 0.7) / len(faults), (number + 1) / len(faults))
            eventually(lambda: all(shop.has_heard_all() for shop in self.shops))
        finally:
            self.over.set()
        for thread in threads:
            thread.join()
        assert all(worker.poll() is None for worker in workers), "a worker ended by itself"
        self._check()
        return self.report

    def _allow(self, share):
        for shop in self.shops:
            shop.allowed = round(share * len(shop.events))

    def _waiting(self):
        return sum(shop.allowed - len(shop.answered_at) for shop in self.shops)

    def _await_answers(self):
        eventually(lambda: not self._waiting(), 300)

    def _fail_over(self, fault, share_before, share_after):
        """The fault comes while events are under way, and every shop has more to send after it."""
        primary = self.cluster.primary
        self._allow(share_before)
        half = self._waiting() / 2
        eventually(lambda: self._waiting() <= half, 300, every=0.002)
        if fault == FAULTS[1]:
            assert primary.proxy.freeze("replica")
            time.sleep(0.3)  # for the primary to take writes that the replica will never have
        primary.hang() if fault == FAULTS[2] else primary.kill()
        self._allow(share_after)
        promoted = self.cluster.await_promotion()
        self._await_answers()
        firsts = [next(at for at in shop.answered_at if at > promoted) for shop in self.shops]
        self.report.resumed.append(max(firsts) - promoted)
        self.report.faults[fault] += 1

    def _check(self):
        report = self.report
        for shop in self.shops:
            final = self.cluster.messages(shop.name)
            first_with_id = {}
            report.reused_ids += sum(first_with_id.setdefault(m["id"], m) != m for m in final + shop.heard)
            report.withdrawn += sum(message not in final for message in shop.heard)
            report.alarms += sum(bool(message["data"].get("alarm")) for message in shop.heard)
            report.faults["event sent again"] += shop.resent
            verify(final, *self.scripts[shop.name])
            report.events += len(shop.events)
            shop.client.close()
