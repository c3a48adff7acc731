"""The one URL that says where the server is. It is read here alone, so that every part of Shopwolf reads it alike."""

from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from redis.connection import URL_QUERY_ARGUMENT_PARSERS

from domain.faults import InputError, refusal, suggestion

SOCKET_SECONDS = 5
SHORTEST_SOCKET_SECONDS = 2  # reads block for up to a second
REDIS_PORT, SENTINEL_PORT = 6379, 26379

_SCHEMES = ("redis", "rediss", "unix", "redis+sentinel", "rediss+sentinel")
_OURS = ("ssl", "wait_replicas", "sentinel_username", "sentinel_password")
_OF_TLS = tuple(
    f"ssl_{name}"
    for name in (
        *("ca_certs", "ca_data", "ca_path", "cert_reqs", "certfile", "check_hostname", "ciphers", "keyfile"),
        *("exclude_verify_flags", "include_verify_flags", "min_version", "password"),
        *("validate_ocsp", "validate_ocsp_stapled", "ocsp_expected_cert"),
    )
)
_OF_CONNECTIONS = (
    *("db", "username", "password", "client_name", "health_check_interval", "max_connections"),
    *("socket_timeout", "socket_connect_timeout", "socket_keepalive", "socket_read_size"),
)
# A URL that is shared with other programs may say how they want replies and retries. Those are ours to decide.
_IGNORED = (
    *("protocol", "decode_responses", "legacy_responses", "encoding", "encoding_errors"),
    *("retry_on_timeout", "retry_on_error", "lib_name", "lib_version"),
)

HostAndPort = tuple[str, int]


@dataclass(frozen=True)
class Location:
    options: dict[str, Any] = field(repr=False)  # for a redis-py connection
    tls: bool = False
    sentinels: tuple[HostAndPort, ...] = ()
    primary_name: str = ""  # by which the Sentinels know the primary
    sentinel_login: dict[str, str] = field(default_factory=dict, repr=False)
    wait_replicas: int = 0


def parse_url(url: str) -> Location:
    """An InputError names what is wrong, and never quotes a password."""
    try:
        return _parse(url.strip())
    except InputError:
        raise
    except ValueError:
        example = "redis://:password@host:6379/0, with special characters percent-encoded"
        raise refusal("--redis", f"is not a Redis URL such as {example}") from None


def _parse(url: str) -> Location:
    scheme, separator, rest = url.partition("://")
    if (scheme := scheme.lower()) not in _SCHEMES or not separator:
        raise ValueError
    # urlsplit would refuse a list of hosts in which one is an IPv6 address.
    parts = urlsplit(f"//{rest.replace('[', '%5B').replace(']', '%5D')}")
    hosts = [urlsplit(f"//{unquote(host)}") for host in parts.netloc.rpartition("@")[2].split(",")]
    usual_port = SENTINEL_PORT if (watched := scheme.endswith("+sentinel")) else REDIS_PORT
    addresses = tuple((host.hostname or "localhost", host.port or usual_port) for host in hosts)
    given = dict(parse_qsl(parts.query))
    options: dict[str, Any] = {"socket_timeout": SOCKET_SECONDS, "socket_connect_timeout": SOCKET_SECONDS}
    path, name = [unquote(step) for step in parts.path.split("/") if step], ""
    if len(addresses) > 1 and not watched:
        raise refusal("--redis", "names several hosts; for Sentinels, start it with redis+sentinel://")
    if scheme == "unix":
        options["path"], path = unquote(parts.path), []
    elif not watched:
        options["host"], options["port"] = addresses[0]
    elif path:
        name, *path = path
    else:
        raise refusal("--redis", "needs the primary's name, as in redis+sentinel://host1:26379,host2:26379/name/0")
    if len(path) > 1 or not all(step.isdecimal() for step in path):
        raise refusal("--redis", "must end in a database's number, such as /0; special characters are percent-encoded")
    options |= {"db": int(path[0]) if path else 0} | _options(given)
    options |= {key: unquote(text) for key in ("username", "password") if (text := getattr(parts, key))}
    options["socket_timeout"] = max(options["socket_timeout"], SHORTEST_SOCKET_SECONDS)
    login = {key: given[f"sentinel_{key}"] for key in ("username", "password") if f"sentinel_{key}" in given}
    if not (replicas := given.get("wait_replicas", "0")).isdecimal():
        raise refusal("--redis", "wait_replicas must be a whole number, such as 1")
    if scheme == "unix":
        options.pop("socket_keepalive", None)
    return Location(options, _uses_tls(scheme, given), addresses if watched else (), name, login, int(replicas))


def _options(given: dict[str, str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    parsers: dict[str, Any] = {**URL_QUERY_ARGUMENT_PARSERS, "ssl_cert_reqs": _certificate_check}
    for name, text in given.items():
        if name in (*_OF_CONNECTIONS, *_OF_TLS):
            try:
                options[name] = parsers.get(name, str)(text)
            except ValueError:
                hint = "; use required, optional or none" if name == "ssl_cert_reqs" else ""
                raise refusal("--redis", f"has a value for {name} that cannot be used{hint}") from None
        elif name not in (*_OURS, *_IGNORED):
            hint = suggestion(name, [*_OURS, *_OF_CONNECTIONS, *_OF_TLS])
            raise refusal("--redis", f"has an unknown option '{name[:40]}'{hint}")
    return options


def _certificate_check(text: str) -> str:
    """redis-py spells it `required`, and Celery `CERT_REQUIRED`."""
    if (word := text.lower().removeprefix("ssl.").removeprefix("cert_")) not in ("required", "optional", "none"):
        raise ValueError
    return word


def _uses_tls(scheme: str, given: dict[str, str]) -> bool:
    by_scheme = scheme.startswith("rediss")
    word = given.get("ssl", str(by_scheme)).lower()
    tls = word in ("true", "1", "yes")
    if not tls and (by_scheme or word not in ("false", "0", "no")):
        raise refusal("--redis", "ssl must be true or false, and cannot be false with rediss://")
    if tls and scheme == "unix":
        raise refusal("--redis", "a Unix socket cannot use TLS")
    if not tls and (stray := given.keys() & set(_OF_TLS)):
        raise refusal("--redis", f"has {min(stray)} but does not use TLS; start it with rediss://")
    return tls
