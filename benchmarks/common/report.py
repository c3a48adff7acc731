"""A benchmark's output: Markdown on standard output, progress on standard error, and raw results as they come."""

import json
import os
import platform
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from time import perf_counter
from typing import Any, TypeVar

import psutil

from domain.solver.solve import warm_up

Row = dict[str, Any]
Task = TypeVar("Task")

EQUAL = 1e-6  # hours; the precision of a message
GAP_COLUMNS = ("Mean gap", "Best", "Worst", "Better / equal / worse", "Mean seconds")


class Report:
    """Writes `<name>.md` and `<name>.jsonl`. A quick run has files of its own, so it never replaces a full one."""

    def __init__(self, args: Namespace, *packages: str) -> None:
        self._args, self._packages = args, ("shopwolf", "numba", "numpy", *packages)
        self._targets: list[tuple[str, str, str]] = []
        args.out.mkdir(parents=True, exist_ok=True)
        for suffix in (".md", ".jsonl"):
            self.path(suffix).write_text("")
        progress("loading the solver, which compiles on first use")
        warm_up()
        self._pool = ProcessPoolExecutor(args.jobs, get_context("spawn"), warm_up) if args.jobs > 1 else None
        self._began = perf_counter()

    def path(self, suffix: str) -> Path:
        return Path(self._args.out, f"{self._args.name}{'-quick' * self._args.quick}{suffix}")

    def run(self, measure: Callable[[Task], Row], tasks: Sequence[Task]) -> list[Row]:
        """The result of each task, in order."""
        rows = []
        for count, row in enumerate(self._pool.map(measure, tasks) if self._pool else map(measure, tasks), 1):
            append(self.path(".jsonl"), row)
            brief = (f"{k}={round(v, 3) if isinstance(v, float) else v}" for k, v in row.items() if _is_scalar(v))
            progress(f"[{count}/{len(tasks)}, {perf_counter() - self._began:.0f} s] {' '.join(brief)}")
            rows.append(row)
        return rows

    def say(self, text: str) -> None:
        print(text, end="\n\n", flush=True)
        with self.path(".md").open("a", encoding="utf-8") as file:
            file.write(f"{text}\n\n")

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = [f"| {' | '.join(map(_cell, row))} |" for row in (header, *rows)]
        self.say("\n".join([f"### {title}", "", lines[0], "|" + "---|" * len(header), *lines[1:]]))

    def target(self, wanted: str, figure: str, met: bool) -> None:
        self._targets.append((wanted, figure, "met" if met else "**missed**"))

    def finish(self) -> None:
        """A missed target is reported, never raised: timing must not fail a build."""
        if self._pool:
            self._pool.shutdown()
        if self._targets:
            self.table("Targets", ("Target", "Measured", "Verdict"), self._targets)
        if self._args.quick:
            self.say("This was a quick run: its budgets are cut, so its figures and verdicts prove nothing.")
        versions = ", ".join(f"{name} {version(name)}" for name in self._packages)
        self.say(
            f"Measured in {perf_counter() - self._began:.0f} s on {_processor()}, {os.cpu_count()} logical cores, "
            f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}; "
            f"Python {platform.python_version()}, {versions}."
        )


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def append(path: Path, row: Row) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(row) + "\n")


def grouped(rows: Iterable[Row], key: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return dict(groups)


def gap_cells(rows: Sequence[Row]) -> list[object]:
    """The GAP_COLUMNS of results that each have a `gap` and `seconds`."""
    gaps = [row["gap"] for row in rows]
    better, worse = sum(gap < -EQUAL for gap in gaps), sum(gap > EQUAL for gap in gaps)
    return [
        *(f"{gap:+.2%}" for gap in (fmean(gaps), min(gaps), max(gaps))),
        f"{better} / {len(gaps) - better - worse} / {worse}",
        fmean(row["seconds"] for row in rows),
    ]


def _is_scalar(value: object) -> bool:
    return not isinstance(value, list | tuple | dict)


def _cell(value: object) -> str:
    return "–" if value is None else f"{value:,.2f}" if isinstance(value, float) else str(value)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())
