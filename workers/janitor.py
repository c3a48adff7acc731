"""Ends a supervisor's children if the supervisor is killed before it can do so itself.

Each line on standard input lists the process groups that are alive. When the pipe closes, the last list is ended.
This file is run as a script, and imports only the standard library.
"""

import contextlib
import os
import signal
import sys
import time

GRACE_SECONDS = 3


def end_groups(groups: list[int], grace: float) -> None:
    """Ask, wait, then kill."""
    deadline = time.monotonic() + grace
    groups = [group for group in groups if signal_group(group, signal.SIGTERM)]
    while groups and time.monotonic() < deadline:
        time.sleep(0.05)
        groups = [group for group in groups if signal_group(group, 0)]
    for group in groups:
        signal_group(group, signal.SIGKILL)


def signal_group(group: int, number: int) -> bool:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(group, number)
        return True
    return False


if __name__ == "__main__":
    last = ""
    for line in sys.stdin:
        last = line
    end_groups([int(group) for group in last.split()], GRACE_SECONDS)
