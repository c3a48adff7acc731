"""Child processes that are started again when they die, and that never outlive their supervisor."""

import contextlib
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import structlog

from workers import janitor

STOP_SECONDS = 5
STEADY_SECONDS = 5  # a child that dies sooner than this is restarted more and more slowly
LONGEST_PAUSE_SECONDS = 8

log = structlog.get_logger()


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] | None = field(default=None, repr=False)
    inherits: tuple[int, ...] = ()  # file descriptors
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    restart_at: float = 0.0
    quick_deaths: int = 0


class Supervisor:
    """Each child leads a process group of its own, so that Ctrl-C reaches the supervisor alone."""

    def __init__(self) -> None:
        self._janitor = Child("janitor", [sys.executable, "-I", "-S", janitor.__file__])
        self.children: list[Child] = []

    def __enter__(self) -> "Supervisor":
        self.start(self._janitor)
        return self

    def __exit__(self, *_: object) -> None:
        """Last started, first stopped: the workers go before the server. A second Ctrl-C leaves it to the janitor."""
        while self.children:
            if process := self.children[-1].process:
                process.terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(STOP_SECONDS)
                _bury(process)
            self.children.pop()
            self._tell_janitor()

    def start(self, child: Child) -> None:
        self.children.append(child)
        self._spawn(child)

    def tend(self) -> None:
        """Restart what has died. To be called several times a second."""
        now = time.monotonic()
        for child in self.children:
            if child.process and (status := child.process.poll()) is not None:
                _bury(child.process)
                child.quick_deaths = child.quick_deaths + 1 if now - child.started < STEADY_SECONDS else 0
                child.process, child.restart_at = (
                    None,
                    now + min(0.1 * 2 ** min(child.quick_deaths, 10), LONGEST_PAUSE_SECONDS),
                )
                self._tell_janitor()
                log.warning("a process died, and is started again", process=child.name, status=status)
            if child.process is None and now >= child.restart_at:
                self._spawn(child)

    def _spawn(self, child: Child) -> None:
        child.process = subprocess.Popen(
            child.command,
            env=child.environment,
            stdin=subprocess.PIPE if child is self._janitor else subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            pass_fds=child.inherits,
            start_new_session=True,
        )
        child.started = time.monotonic()
        self._tell_janitor()

    def _tell_janitor(self) -> None:
        groups = [str(child.process.pid) for child in self.children if child.process and child is not self._janitor]
        if (process := self._janitor.process) and process.stdin and not process.stdin.closed:
            with contextlib.suppress(BrokenPipeError):
                process.stdin.write(" ".join(groups).encode() + b"\n")


def _bury(process: subprocess.Popen[bytes]) -> None:
    """End whatever is left of a child's process group."""
    janitor.signal_group(process.pid, signal.SIGKILL)
    process.wait()
    if process.stdin:
        process.stdin.close()
