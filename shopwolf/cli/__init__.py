"""The command line. Exit status: 0; 2 for bad input; 1 for anything else."""

import os
import signal
import sys
from collections.abc import Sequence

import redis

from domain.faults import InputError
from domain.garbage_collection import seldom_collecting
from events.store.database import redacted
from events.store.feed import FellBehindError
from shopwolf.cli.parser import build_parser

INTERRUPTED = 130


@seldom_collecting()
def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    url = getattr(arguments, "redis", None) or ""
    for number in (signal.SIGTERM, signal.SIGINT):  # a shell starts a background job with SIGINT ignored
        signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        return int(arguments.run(arguments) or 0)
    except InputError as error:
        print(*(f"error: {fault}" for fault in error.faults), sep="\n", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 0 if getattr(arguments, "until_interrupted", False) else INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return 1
    except (redis.RedisError, ConnectionError) as error:
        problem = str(error) if isinstance(error, ConnectionError) else f"cannot use the server at {url}: {error}"
        print(f"error: {redacted(problem, url)}\nIs `shopwolf up` running, and is --redis right?", file=sys.stderr)
        return 1
    except (RuntimeError, OSError, FellBehindError) as error:
        print(f"error: {redacted(str(error), url)}", file=sys.stderr)
        return 1
