"""What a policy worker tells Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, start_http_server

from domain.faults import refusal
from domain.model.answers import Answer, Published, Rejected

SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 300)


class Metrics:
    """No metric is labelled by shop: anyone who can send an event could then make them grow without end."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.unanswered = Gauge("shopwolf_lag_events", "Events that have no answer yet", registry=registry)
        self.oldest = Gauge("shopwolf_lag_oldest_seconds", "How long the oldest of them has waited", registry=registry)
        self.unhealthy = Gauge("shopwolf_unhealthy", "1 while `health` fails, by cause", ["cause"], registry=registry)
        self.lag = Histogram(
            "shopwolf_lag_seconds", "From an event's arrival to its turn", buckets=SECONDS, registry=registry
        )
        self.decisions = Counter("shopwolf_decisions", "Answers, by mode", ["mode"], registry=registry)
        self.degree = Histogram(
            "shopwolf_disturbance_degree", "S", buckets=(0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 5), registry=registry
        )
        self.solve = Histogram("shopwolf_solve_seconds", "Time in the solver", buckets=SECONDS, registry=registry)
        self.rejects = Counter("shopwolf_rejects", "Entries sent to the dead-letter stream", registry=registry)
        self.repeats = Counter("shopwolf_repeats", "Events dropped as repeats", registry=registry)
        self.resent = Counter("shopwolf_tasks_resent", "Solver tasks sent again", registry=registry)
        self.alarms = Counter("shopwolf_alarms", "Failed solves, unserved shops and a full server", registry=registry)

    def serve(self, host: str, port: int) -> None:
        try:
            start_http_server(port, host, self.registry)
        except OSError as error:
            raise refusal("--metrics-port", f"cannot listen on {host}:{port}: {error.strerror}") from None

    def count(self, answer: Answer) -> None:
        if isinstance(answer, Rejected):
            self.rejects.inc()
            return
        self.decisions.labels(answer.mode if isinstance(answer, Published) else "hold").inc()
        if answer.decision.degree is not None:
            self.degree.observe(answer.decision.degree)
        if isinstance(answer, Published):
            self.alarms.inc(answer.alarm is not None)
            if answer.effort.evaluations:
                self.solve.observe(answer.effort.seconds)
