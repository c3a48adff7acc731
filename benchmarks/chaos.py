"""Events through two policy and two solver workers while processes and the server are killed.

The run fails unless every event is answered once and in order, with the same messages as a run with no faults.
The driver is the one that the tests use, in tests/support/chaos.py.
"""

import tempfile
from pathlib import Path

from benchmarks.common.options import Options
from benchmarks.common.report import Report, progress
from tests.support.chaos import Chaos
from tests.support.cluster import Cluster


def main() -> None:
    options = Options("chaos", __doc__)
    options.sized("--events", 2_000, 80, "events in all")
    options.sized("--shops", 10, 4, "shops")
    options.sized(
        "--kills", 100, 4, "SIGKILLs, shared evenly between policy workers, solvers, their children and the server"
    )
    options.add_argument("--seed", type=int, default=0)
    args = options.read()
    report = Report(args, "celery", "redis")
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        progress("playing the events with no faults")
        chaos = Chaos(cluster, args.seed, args.shops, args.events, args.kills, evaluations=20_000)
        progress(f"playing them again with faults, for about {args.kills * 2} s")
        found = chaos.run()
    report.table("Faults", ("Fault", "Times"), sorted(found.faults.items()))
    figure = f"{found.events:,} events, {found.plans:,} plans"
    report.target("Each event answered once, in order, as in a run with no faults", figure, found.events == args.events)
    stall = found.longest_stall
    report.target("Service resumes within 30 s of a kill", f"longest wait of any shop {stall:.1f} s", stall <= 30)
    report.finish()


if __name__ == "__main__":
    main()
