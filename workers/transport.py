"""kombu's Redis transport, on Shopwolf's own connections.

So Celery reads the URL as the rest does, follows the same primary, and goes on working when the server is full. A task
is only a hint, and `overdue.py` sends a lost one again, so kombu's own record of tasks under way is not kept.
"""

from typing import Any

from kombu.transport import redis as kombu_redis
from kombu.utils.json import dumps

from events.store.database import script_source


class Channel(kombu_redis.Channel):
    ack_emulation = False

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        arguments: dict[str, Any] = self.connection.client.transport_options["endpoint"].pool_arguments()
        if not asynchronous:
            return arguments
        channel, base = self, arguments["connection_class"]

        class Polled(base):  # type: ignore[misc, valid-type]
            """The event loop has to hear when a socket that it polls is closed."""

            def disconnect(self, *given: Any, **options: Any) -> None:
                super().disconnect(*given, **options)
                if channel._registered:
                    channel._on_connection_disconnect(self)

        return arguments | {"connection_class": Polled}

    def _put(self, queue: str, message: Any, **_: Any) -> None:
        command = ("LPUSH", self.global_keyprefix + queue, dumps(message))
        with self.conn_or_acquire() as client:
            client.eval(script_source("write"), 0, "", len(command), *command)

    def _size(self, queue: str) -> int:
        """kombu counts in a transaction, which a full server refuses."""
        with self.conn_or_acquire() as client:
            return int(client.llen(queue))

    def _queue_bind(self, *_: Any) -> None:
        """Tasks go straight to the one queue, so no routes are stored."""

    def _restore(self, *_: Any, **__: Any) -> None:
        """A task that a worker took and did not finish is not put back."""


class Transport(kombu_redis.Transport):
    Channel = Channel
