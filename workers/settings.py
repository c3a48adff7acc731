"""What a worker needs to know. Each setting is also a `SHOPWOLF_*` variable, read by the command line."""

from dataclasses import dataclass, field

from events.store.database import DEFAULT_URL, Database, Retention


@dataclass(frozen=True)
class Settings:
    redis: str = field(default=DEFAULT_URL, repr=False)
    prefix: str = "shopwolf"
    solvers: int = 1
    metrics_host: str = "127.0.0.1"
    metrics_port: int | None = None
    keep_answers: int = Retention.answers
    keep_ids: int = Retention.ids
    keep_dead_letters: int = Retention.dead_letters

    def database(self) -> Database:
        retention = Retention(answers=self.keep_answers, ids=self.keep_ids, dead_letters=self.keep_dead_letters)
        return Database(self.redis, self.prefix, retention)
