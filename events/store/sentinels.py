"""Asking Redis Sentinels where the primary is.

redis-py's own support believes the first Sentinel that answers, and asks only when it connects. A client would then go
on writing to a primary that has been replaced but does not know it yet, and all that it writes there is lost.
"""

import time

import redis

from events.store.url import HostAndPort, Location

ANSWER_SECONDS = 1.0
FRESH_SECONDS = 0.5
SHUNNED_SECONDS = 30  # a Sentinel that did not answer is not waited for again so soon, while others do answer


class Sentinels:
    def __init__(self, location: Location) -> None:
        self._name = location.primary_name
        options = {name: value for name, value in location.options.items() if name.startswith("ssl_")}
        options |= {"socket_timeout": ANSWER_SECONDS, "socket_connect_timeout": ANSWER_SECONDS, "protocol": 2}
        kind = redis.SSLConnection if location.tls else redis.Connection
        options |= location.sentinel_login
        self._pools = {
            (host, port): redis.ConnectionPool(kind, host=host, port=port, **options)
            for host, port in location.sentinels
        }
        self._shunned_until = dict.fromkeys(self._pools, 0.0)
        self._primary: HostAndPort | None = None
        self._fresh_until = 0.0

    def primary(self) -> HostAndPort:
        """While no Sentinel answers, the primary is taken to be where it last was: none of them can move it."""
        if self._primary is None or time.monotonic() > self._fresh_until:
            if self._primary:
                self._fresh_until = time.monotonic() + ANSWER_SECONDS  # other threads need not ask as well
            began, fresh_for = time.monotonic(), FRESH_SECONDS
            try:
                self._primary = self._ask_all()
            except redis.ConnectionError:
                if self._primary is None:
                    raise
                fresh_for += 5 * (time.monotonic() - began)
            self._fresh_until = time.monotonic() + fresh_for
        return self._primary

    def close(self) -> None:
        for pool in self._pools.values():
            pool.disconnect()

    def _ask_all(self) -> HostAndPort:
        """Each failover raises the epoch, so a Sentinel that has missed one is outvoted by any that has not."""
        views: list[tuple[int, HostAndPort]] = []
        failures, now = [], time.monotonic()
        for address, until in sorted(self._shunned_until.items(), key=lambda entry: entry[1]):
            if views and until > now:
                break
            try:
                views.append(self._ask(address))
            except redis.RedisError as error:
                failures.append(f"{address[0]}:{address[1]}: {error}")
                if isinstance(error, redis.TimeoutError):
                    self._shunned_until[address] = time.monotonic() + SHUNNED_SECONDS
        if not views:
            raise redis.ConnectionError(f"no Sentinel says where '{self._name}' is ({'; '.join(failures)})")
        return max(views, key=lambda view: view[0])[1]

    def _ask(self, address: HostAndPort) -> tuple[int, HostAndPort]:
        pool = self._pools[address]
        connection = pool.get_connection()
        try:
            connection.send_command("SENTINEL", "MASTER", self._name)
            fields = connection.read_response()
            # During a failover only this command gives the new address.
            connection.send_command("SENTINEL", "GET-MASTER-ADDR-BY-NAME", self._name)
            host, port = connection.read_response()
        finally:
            pool.release(connection)
        epoch = dict(zip(fields[::2], fields[1::2], strict=True))[b"config-epoch"]
        return int(epoch), (host.decode(), int(port))
