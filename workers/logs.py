"""One log for our records and those of libraries, on standard error, with no password in it."""

import logging
import sys
from typing import Any

import structlog

from events.store.database import redacted


def configure_logs(level: str, style: str | None, url: str) -> None:
    """`style` is `json` or `text`; by default text for a terminal and JSON otherwise."""
    as_text = style == "text" or (style is None and sys.stderr.isatty())

    def without_passwords(logger: Any, name: str, record: Any) -> Any:
        return {key: redacted(value, url) if isinstance(value, str) else value for key, value in record.items()}

    shared: list[Any] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
    ]
    renderer = structlog.dev.ConsoleRenderer(colors=False) if as_text else structlog.processors.JSONRenderer()
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=shared,
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, without_passwords, renderer],
        )
    )
    threshold = logging.getLevelNamesMapping()[level.upper()]
    logging.basicConfig(handlers=[handler], level=threshold, force=True)
    logging.captureWarnings(True)
    for library in ("celery", "kombu", "numba", "uvicorn"):
        logging.getLogger(library).setLevel(max(threshold, logging.WARNING))
    structlog.configure(
        processors=[*shared, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(threshold),
        cache_logger_on_first_use=True,
    )
