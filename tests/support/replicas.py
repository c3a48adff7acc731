"""Clusters with more than one server: a primary and a replica, alone or watched by three Sentinels."""

import contextlib
import signal
import time

import redis

from tests.support.cluster import Cluster, eventually, server_program
from tests.support.proxy import Proxy
from workers.ports import free_port
from workers.server import server_command

NAME = "plant"


class Server:
    """One durable server. The others, and the Sentinels, know it by the port of its proxy."""

    def __init__(self, cluster, name):
        self.cluster, self.folder, self.port = cluster, cluster.folder / name, free_port()
        self.folder.mkdir()
        self.proxy = cluster.closing.enter_context(Proxy(self.port))
        self.redis = cluster.closing.enter_context(redis.from_url(f"redis://127.0.0.1:{self.port}/0", protocol=2))

    def start(self, primary=None):
        options = ["--repl-diskless-sync-delay", "0", "--replica-announce-port", str(self.proxy.port)]
        options += ["--replicaof", "127.0.0.1", str(primary.proxy.port)] if primary else []
        self.process = self.cluster.spawn([server_program(), *server_command(self.folder, self.port)[1:], *options])
        eventually(self.redis.ping)

    def kill(self):
        self.cluster.kill(self.process)

    def hang(self):
        self.process.send_signal(signal.SIGSTOP)

    def is_primary(self):
        return self.redis.info("replication")["role"] == "master"

    def is_in_step(self):
        return self.redis.info("replication").get("master_link_status") == "up"


class Pair(Cluster):
    """Clients use `front`, a proxy that stands for a name or a load balancer, and that a test points at either."""

    def __init__(self, folder, query=""):
        super().__init__(folder)
        self.query = query

    def start_server(self):
        self.primary, self.replica = Server(self, "one"), Server(self, "two")
        self.primary.start()
        self.replica.start(self.primary)
        eventually(self.replica.is_in_step)
        self.use(self._start_front() + self.query)

    def _start_front(self):
        self.front = self.closing.enter_context(Proxy(self.primary.port))
        return self.front.url

    def lose_primary(self):
        """Kill the primary, and promote the replica with whatever it has."""
        self.primary.kill()
        self.replica.redis.replicaof("no", "one")
        self.swap()

    def swap(self):
        self.primary, self.replica = self.replica, self.primary
        self.front.target = self.primary.port


class Watched(Pair):
    """Clients use the Sentinels, which take a primary for dead after `down_after` seconds."""

    def __init__(self, folder, query="", down_after=2):
        super().__init__(folder, query)
        self.down_after, self.sentinels = down_after, []

    def _start_front(self):
        ports = []
        for number in range(3):
            ports.append(free_port())
            settings = self.folder / f"sentinel-{number}.conf"
            settings.write_text(
                f"bind 127.0.0.1\nport {ports[-1]}\n"
                f"sentinel monitor {NAME} 127.0.0.1 {self.primary.proxy.port} 2\n"
                f"sentinel down-after-milliseconds {NAME} {self.down_after * 1000}\n"
                f"sentinel failover-timeout {NAME} 5000\n"
            )
            self.spawn([server_program(), settings, "--sentinel"])
            self.sentinels.append(
                self.closing.enter_context(redis.from_url(f"redis://127.0.0.1:{ports[-1]}", protocol=2))
            )
            eventually(self.sentinels[-1].ping)
        return f"redis+sentinel://{','.join(f'127.0.0.1:{port}' for port in ports)}/{NAME}/0"

    def wait_until_protected(self):
        """Until every Sentinel knows the other two, the primary, and a replica that it could promote."""

        def protects(sentinel):
            with contextlib.suppress(redis.ResponseError):
                primary, replicas = sentinel.sentinel_master(NAME), sentinel.sentinel_slaves(NAME)
                return (primary["port"], primary["flags"], primary["num-other-sentinels"]) == (
                    self.primary.proxy.port,
                    "master",
                    2,
                ) and any(each["flags"] == "slave" and each["master-link-status"] == "ok" for each in replicas)

        def is_protected():
            if self.primary.is_in_step():  # On a busy host, the Sentinels can take a live primary for dead.
                self.primary, self.replica = self.replica, self.primary
            return self.replica.is_in_step() and all(map(protects, self.sentinels))

        eventually(is_protected, 90, every=0.1)

    def await_promotion(self):
        """Then start the old primary again as a replica, as a supervisor would. Returns the promotion's instant."""
        eventually(self.replica.is_primary, 120)
        promoted = time.monotonic()
        self.primary, self.replica = self.replica, self.primary
        self.replica.kill()
        self.replica.start(self.primary)
        return promoted
