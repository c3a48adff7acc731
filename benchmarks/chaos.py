"""Events through two policy and two solver workers while processes are killed, and while Sentinels replace the primary.

The run fails unless every event is answered once and in order, with the same messages as a run with no faults.
The drivers are those that the tests use, in tests/support/chaos.py and failovers.py.
"""

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from benchmarks.common.options import Options
from benchmarks.common.report import Report, progress
from tests.support.chaos import Chaos, scripts
from tests.support.cluster import Cluster
from tests.support.failovers import FAULTS, Failovers
from tests.support.replicas import Watched


def kills(report: Report, args: Namespace, folder: Path) -> None:
    with Cluster(folder) as cluster:
        progress("playing the events with no faults")
        chaos = Chaos(cluster, args.seed, args.shops, args.events, args.kills, evaluations=20_000)
        progress(f"playing them again with kills, for about {args.kills * 2} s")
        found = chaos.run()
    report.table("Faults on one server", ("Fault", "Times"), sorted(found.faults.items()))
    figure = f"{found.events:,} events, {found.plans:,} plans"
    report.target("Each event answered once, in order, as in a run with no faults", figure, found.events == args.events)
    stall = found.longest_stall
    report.target("Service resumes within 30 s of a kill", f"longest wait of any shop {stall:.1f} s", stall <= 30)


def failovers(report: Report, args: Namespace, folder: Path) -> None:
    progress("playing the events with no faults")
    played = list(scripts(args.seed, args.shops, args.events, evaluations=2_000))
    progress(f"playing them again with failovers, for about {args.failovers * 15} s")
    with Watched(folder, "?wait_replicas=1") as cluster:
        found = Failovers(cluster, played).run([FAULTS[number % len(FAULTS)] for number in range(args.failovers)])
    report.table("Faults under Sentinels", ("Fault", "Times"), sorted(found.faults.items()))
    figure = f"{found.events:,} events over {len(found.resumed)} failovers"
    report.target("Each event takes effect once, in order", figure, found.events == args.events)
    report.target("No message id names two messages", f"{found.reused_ids} do", not found.reused_ids)
    report.target("No answer that was heard is lost", f"{found.withdrawn} lost", not found.withdrawn)
    report.target("No alarm plan is published", f"{found.alarms} published", not found.alarms)
    figure = f"median {median(found.resumed):.1f} s, worst {max(found.resumed):.1f} s"
    report.target("Every shop is answered within 15 s of a promotion", figure, max(found.resumed) <= 15)


PARTS = {"kills": kills, "failovers": failovers}


def main() -> None:
    options = Options("chaos", __doc__)
    options.sized("--events", 2_000, 80, "events in each part")
    options.sized("--shops", 10, 4, "shops")
    options.sized(
        "--kills", 100, 4, "SIGKILLs, shared evenly between policy workers, solvers, their children and the server"
    )
    options.sized("--failovers", 10, 2, "failovers")
    options.add_argument("--only", choices=PARTS, help="run one part")
    options.add_argument("--seed", type=int, default=0)
    args = options.read()
    report = Report(args, "celery", "redis")
    for name in [args.only] if args.only else PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[name](report, args, Path(folder))
    report.finish()


if __name__ == "__main__":
    main()
