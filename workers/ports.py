"""Addresses and ports on this host."""

import ipaddress
import socket

LOOPBACK = "127.0.0.1"


def free_port(wanted: int = 0, host: str = LOOPBACK) -> int | None:
    """The port if it can be listened on, else None; for 0, any port that can."""
    try:
        with socket.create_server((host, wanted), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        return None


def is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
