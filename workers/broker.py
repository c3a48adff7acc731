"""Celery on the Redis broker: JSON only, and no results, which travel on the job's ticket."""

import ssl
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from celery import Celery

from domain import limits
from events.store.database import SOCKET_SECONDS
from events.store.keys import Keys
from events.store.tickets import Task
from workers.settings import Settings

SOLVE = "shopwolf.solve"
QUEUE = "solve"  # load.lua looks at it


def celery_app(settings: Settings) -> Celery:
    app = Celery("shopwolf", set_as_current=False)
    app.conf.update(
        **_connection(settings.redis),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "global_keyprefix": Keys(settings.prefix).service("celery") + ":",
            # A task that outlives this is delivered again, and dropped because its island is leased.
            "visibility_timeout": 30,
            "unacked_restore_interval": 2,
            "unacked_restore_throttle": 1,
            "unacked_mutex_expire": 10,
            "socket_timeout": SOCKET_SECONDS,
            "socket_connect_timeout": SOCKET_SECONDS,
            "max_retries": 1,
        },
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        task_time_limit=2 * limits.TIME_LIMIT_SECONDS,
        # Together these two keep a busy process from holding a task that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=120,
    )
    return app


def send(app: Celery, task: Task) -> None:
    app.send_task(SOLVE, list(task))


def _connection(url: str) -> dict[str, Any]:
    """kombu spells redis-py's URLs differently, and would not check a server's certificate unless told to."""
    parts = urlsplit(url)
    options: dict[str, Any] = dict(parse_qsl(parts.query))
    if parts.scheme == "unix":
        return {"broker_url": f"redis+socket://{parts.netloc}{parts.path}?virtual_host={options.get('db', 0)}"}
    path = f"/{options['db']}" if "db" in options else parts.path
    connection: dict[str, Any] = {"broker_url": f"redis://{parts.netloc}{path}"}
    connection |= {f"broker_{ours}": options[name] for name, ours in _LOGIN.items() if name in options}
    if parts.scheme == "rediss":
        tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
        checks = getattr(ssl, f"CERT_{tls.get('ssl_cert_reqs', 'required').upper()}")
        hostname = checks != ssl.CERT_NONE and tls.get("ssl_check_hostname", "true").lower() not in ("false", "0", "no")
        connection["broker_use_ssl"] = tls | {"ssl_cert_reqs": checks, "ssl_check_hostname": hostname}
    return connection


_LOGIN = {"username": "user", "password": "password"}
