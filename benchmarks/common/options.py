"""The command line that the benchmarks have in common."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).parents[1] / "results"


def positive(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


class Options(ArgumentParser):
    """`sized` options have one default for a full run and another for `--quick`."""

    def __init__(self, name: str, description: str | None, *, parallel: bool = False) -> None:
        super().__init__(
            f"python -m benchmarks.{name}", description=description, formatter_class=RawDescriptionHelpFormatter
        )
        self._sizes: dict[str, tuple[Any, Any]] = {}
        self.set_defaults(name=name, jobs=1)
        self.add_argument("--quick", action="store_true", help="a few seconds, to show that it works")
        self.add_argument("--out", type=Path, default=RESULTS, metavar="DIR", help="default: benchmarks/results")
        if parallel:
            self.add_argument("--jobs", type=positive, default=1, help="processes (default: 1)")

    def sized(self, flag: str, full: float, quick: float, meaning: str) -> None:
        kind = positive if isinstance(full, int) else float
        action = self.add_argument(flag, type=kind, help=f"{meaning} (default: {full})")
        self._sizes[action.dest] = full, quick

    def against_peer(self) -> None:
        self.sized("--time-limit", 1.0, 0.1, "our seconds")
        self.sized("--peer-seconds", 60.0, 1.0, "the peer's seconds")
        self.sized("--peer-workers", 2, 1, "the peer's threads")
        self.add_argument("--reuse-peer", action="store_true", help="take the peer's results from an earlier run")

    def keeps_plans(self) -> None:
        self.add_argument("--plans", type=Path, metavar="DIR", help="write NAME.shop.json and NAME.plan.json there")

    def read(self) -> Namespace:
        args = self.parse_args()
        for name, (full, quick) in self._sizes.items():
            if getattr(args, name) is None:
                setattr(args, name, quick if args.quick else full)
        return args
