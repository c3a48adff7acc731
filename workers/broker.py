"""Celery on the Redis broker: JSON only, and no results, which travel on the job's ticket."""

import os

from celery import Celery

from domain import limits
from events.store.database import Database
from events.store.tickets import Task

SOLVE = "shopwolf.solve"
QUEUE = "solve"  # load.lua looks at it
SILENT_SECONDS = 2  # a wait for tasks whose reply is this late is on a frozen connection


def celery_app(database: Database) -> Celery:
    # Celery puts variables such as CELERY_BROKER_URL before its settings. Those are meant for some other program.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    app = Celery("shopwolf", set_as_current=False)
    app.conf.update(
        broker_url="shopwolf",  # only a name for the logs: the transport connects to `endpoint`
        broker_transport="workers.transport:Transport",
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "endpoint": database.endpoint,
            "global_keyprefix": database.keys.service("celery") + ":",
            "health_check_interval": SILENT_SECONDS,
            "max_retries": 0,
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
