"""A peer's results, kept from one run to the next."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path

from benchmarks.common.report import Report, Row, append


class Saved:
    """A result is filed under a digest of all that it depends on, so one for another instance or budget is not used."""

    def __init__(self, path: Path, reuse: bool) -> None:
        self._path = path
        self._rows: dict[str, Row] = {}
        if reuse and path.exists():
            # What follows the last line break is nothing, or a line that another process is still writing.
            self._rows = {row["key"]: row for row in map(json.loads, path.read_text().split("\n")[:-1])}

    def result(self, inputs: object, compute: Callable[[], Row]) -> tuple[Row, bool]:
        """The result, and whether it comes from an earlier run."""
        key = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:20]
        if key in self._rows:
            return self._rows[key], True
        append(self._path, row := {"key": key} | compute())
        return row, False


def say_if_reused(report: Report, rows: list[Row]) -> None:
    if reused := sum(row["reused"] for row in rows):
        report.say(f"**The peers' results for {reused} of {len(rows)} cases are from an earlier run**, not this one.")
    else:
        report.say("Both sides were measured in this run.")
