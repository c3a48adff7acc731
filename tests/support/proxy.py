"""A TCP proxy on loopback in front of a test's own server, which can be pointed elsewhere, slowed down and frozen."""

import contextlib
import socket
import threading
import time
from dataclasses import dataclass

# What a Sentinel and a replica say soon after they connect.
GREETINGS = {b"sentinel-": "sentinel", b"REPLCONF": "replica"}
GREETING_BYTES = 300


@dataclass(eq=False)
class Link:
    near: socket.socket
    far: socket.socket
    kind: str = "client"
    frozen: bool = False
    greeting: bytes = b""

    def close(self):
        for end in (self.near, self.far):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()


class Proxy:
    def __init__(self, target, bytes_a_second=None, rewrite=None):
        """`target` is a port. The rate limits what goes to the server, and `rewrite` changes what comes from it."""
        self.target, self.bytes_a_second, self.rewrite = target, bytes_a_second, rewrite
        self.links, self.listener = [], socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.url = f"redis://127.0.0.1:{self.port}/0"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with contextlib.suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        for link in list(self.links):
            link.close()

    def freeze(self, kind="client"):
        """Open connections stay open and carry nothing more, as when a firewall forgets them. Returns how many."""
        chosen = [link for link in list(self.links) if link.kind == kind and not link.frozen]
        for link in chosen:
            link.frozen = True
        return len(chosen)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self.listener.accept()
                try:
                    link = Link(near, socket.create_connection(("127.0.0.1", self.target)))
                except OSError:
                    near.close()
                    continue
                self.links.append(link)
                for source, sink in ((link.near, link.far), (link.far, link.near)):
                    threading.Thread(target=self._copy, args=(link, source, sink), daemon=True).start()

    def _copy(self, link, source, sink):
        with contextlib.suppress(OSError):
            source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                if link.frozen:
                    continue
                if source is link.near:
                    self._pass_to_server(link, data)
                sink.sendall(self.rewrite(data) if self.rewrite and source is link.far else data)
        # The client of a frozen connection is not even told that the server has gone.
        if source is link.near or not (link.frozen and link.kind == "client"):
            link.close()
            with contextlib.suppress(ValueError):
                self.links.remove(link)

    def _pass_to_server(self, link, data):
        if len(link.greeting) < GREETING_BYTES:
            link.greeting += data[:GREETING_BYTES]
            link.kind = next((kind for word, kind in GREETINGS.items() if word in link.greeting), "client")
        if self.bytes_a_second:
            time.sleep(len(data) / self.bytes_a_second)
