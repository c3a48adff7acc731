"""A seeded chaos driver, on real processes and a durable server.

Each shop's events are first played in this process, with no faults. The same events then go through two policy and
two solver workers while faults rain down, and must get the same answers.
"""

import contextlib
import json
import random
import signal
import time
from collections import Counter
from dataclasses import dataclass, field

import psutil
import redis

from events.store.tickets import LEASE_MS
from shopwolf.story import configuring
from tests.support.cluster import essence, eventually
from tests.support.random_shops import FLOOR_EVENTS, ORDER_EVENTS, Story, random_shop
from tests.support.shops import Run

KILLS = ("policy", "solver", "solver child", "server")
UPSETS = ("pause policy", "pause solver", "drop tasks", "repeat tasks")
GARBAGE = (b"", b"\xff\xfe", b"{", b"[]", b'{"id": 1}', b"[" * 5000, b'{"subject": "shop-0", "type": "cycle.ended"}')
QUEUE = "shopwolf:celery:solve"


@dataclass
class Report:
    events: int = 0
    plans: int = 0
    faults: Counter = field(default_factory=Counter)
    longest_stall: float = 0.0  # the longest that any shop with unanswered events went without an answer
    seconds: float = 0.0


def scripts(seed, shops, events, evaluations):
    """Each shop's events, and the messages that a run with no faults gives."""
    for number in range(shops):
        rng = random.Random(f"{seed}/{number}")
        shop = random_shop(rng, f"shop-{number}", floor=number % 2 == 1) | {"clock": "event"}
        shop["solver"] |= {"evaluations": evaluations, "islands": 2 if number % 5 == 0 else 1}
        run, story = Run(shop), Story(rng, shop, ORDER_EVENTS * 2 + FLOOR_EVENTS * (number % 2))
        sent = [configuring(shop, "setup")]
        for _ in range(events // shops - 1):
            sent.append(story.next(run.plan))
            if "errors" not in run.play(sent[-1]) and sent[-1]["type"] == "shop.configured":
                story.shop = {name: value for name, value in sent[-1]["data"].items() if name != "at"}
        yield shop["id"], (sent, run.messages)


def verify(found, events, expected):
    """The messages with no faults passed the audit: answered once and in order, no gaps, every plan feasible."""
    assert [cause for message in found for cause in message["data"]["causes"]] == [event["id"] for event in events]
    for ours, theirs in zip(essence(found), essence(expected), strict=True):
        assert ours == theirs, f"{ours['id']} differs from a run with no faults: {ours['data'].get('reason')}"


class Chaos:
    def __init__(self, cluster, seed, shops, events, kills, evaluations=2000, pace=1.5):
        self.cluster, self.rng, self.pace, self.report = cluster, random.Random(seed), pace, Report()
        self.scripts = dict(scripts(seed, shops, events, evaluations))
        self.kills = [KILLS[n % len(KILLS)] for n in range(kills)]
        self.rng.shuffle(self.kills)
        self.turns = [shop for shop, (sent, _) in self.scripts.items() for _ in sent]
        self.rng.shuffle(self.turns)
        self.sent, self.paused, self.progress = Counter(), [], {}
        self.start = {"policy": cluster.start_policy, "solver": cluster.start_solver}
        self.workers = {role: [start(), start()] for role, start in self.start.items()}

    def run(self):
        self.cluster.wait_for_workers(4)
        began, share = time.monotonic(), -(-len(self.turns) // len(self.kills))
        for number, victim in enumerate(self.kills):
            self._send(self.turns[number * share : (number + 1) * share])
            self._upset(UPSETS[number % len(UPSETS)])
            time.sleep(self.rng.uniform(0, 0.05))
            self._kill(victim)
            self._idle(self.rng.uniform(0.5, 1.5) * self.pace)
        eventually(lambda: self._idle(0.2) or (not self.paused and self.cluster.idle()), 600)
        self.report.seconds = time.monotonic() - began
        self._verify()
        return self.report

    def _send(self, shops):
        for shop in shops:
            events = self.scripts[shop][0]
            entries = [events[self.sent[shop]]]
            self.sent[shop] += 1
            if self.rng.random() < 0.15:
                entries.append(self.rng.choice(events[: self.sent[shop]]))
                self.report.faults["repeated event"] += 1
            if self.rng.random() < 0.05:
                entries.append(self.rng.choice(GARBAGE))
                self.report.faults["garbage"] += 1
            eventually(lambda entries=entries: self.cluster.push(*entries) or True)

    def _kill(self, victim):
        if victim == "server":
            self.cluster.kill(self.cluster.server)
            time.sleep(self.rng.uniform(0, 0.3))
            self.cluster.start_server()
        elif victim == "solver child":
            child = self.rng.choice(eventually(self._children))
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
        else:
            index = self.rng.randrange(2)
            self.cluster.kill(self.workers[victim][index])
            self.workers[victim][index] = self.start[victim]()
        self.report.faults[f"kill {victim}"] += 1

    def _children(self):
        self._idle(0)
        return [child for worker in self.workers["solver"] for child in psutil.Process(worker.pid).children()]

    def _upset(self, kind):
        if kind.startswith("pause"):
            victim = psutil.Process(self.rng.choice(self.workers[kind.split()[1]]).pid)
            for process in (victim, *victim.children()):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.send_signal(signal.SIGSTOP)
                    self.paused.append((time.monotonic() + LEASE_MS / 1000 + 1.5, process))
            self.report.faults[kind] += 1
            return
        # Compete with the solvers for the next task.
        with contextlib.suppress(redis.RedisError):
            if found := self.cluster.redis.brpop(QUEUE, 0.5):
                if kind == "repeat tasks":
                    self.cluster.redis.lpush(QUEUE, found[1], found[1], found[1])
                self.report.faults[kind] += 1

    def _idle(self, seconds):
        deadline = time.monotonic() + seconds
        while True:
            now = time.monotonic()
            for wake, process in self.paused:
                if wake <= now:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        process.send_signal(signal.SIGCONT)
            self.paused = [pause for pause in self.paused if pause[0] > now]
            for role, workers in self.workers.items():
                dead = [worker.log.read_text()[-2000:] for worker in workers if worker.poll() is not None]
                assert not dead, f"a {role} worker ended by itself: {dead[0]}"
            with contextlib.suppress(redis.RedisError):
                self._measure(now)
            if now >= deadline:
                return
            time.sleep(0.1)

    def _measure(self, now):
        for shop, (events, _) in self.scripts.items():
            last = self.cluster.redis.xrevrange(f"shopwolf:out:{shop}", count=1)
            causes = json.loads(last[0][1][b"event"])["data"]["causes"] if last else None
            waiting = self.sent[shop] and causes != [] and causes != [events[self.sent[shop] - 1]["id"]]
            mark = last and last[0][0]
            if not waiting or shop not in self.progress or self.progress[shop][0] != mark:
                self.progress[shop] = (mark, now)
            self.report.longest_stall = max(self.report.longest_stall, now - self.progress[shop][1])

    def _verify(self):
        for shop, (events, expected) in self.scripts.items():
            found = self.cluster.messages(shop)
            verify(found, events, expected)
            self.report.events += len(events)
            self.report.plans += sum(message["type"] == "schedule.published" for message in found)
