"""Workers in the test's own process, for tests that need to hold them still."""

from events.store.shops import Shops
from events.store.tickets import Task
from shopwolf.story import configuring
from tests.support.shops import order, shop
from workers import solver_task
from workers.policy_worker import PolicyWorker
from workers.settings import Settings

SETUP = configuring(shop(order("a"), order("b")), "setup")


class Stepper:
    """A policy worker and a solver in this process, on a real server, moved on by the test."""

    def __init__(self, cluster, **settings):
        self.cluster, self.worker = cluster, PolicyWorker(Settings(cluster.url, **settings))
        self.shops = Shops(cluster.database)

    def policy(self):
        self.worker.intake.route(0)
        for _ in range(50):
            for name in self.worker.intake.due()[0]:
                self.worker._guarded(name)

    def task(self):
        ticket = self.shops.load("shop", 1).ticket
        return ticket and Task("shop", ticket.token, 0)

    def play(self, *events):
        self.cluster.push(*events)
        self.policy()
        while task := self.task():
            solver_task.solve_task(self.shops, task)
            self.policy()
        return self.cluster.messages("shop")
