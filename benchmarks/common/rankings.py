"""Tables that rank variants over the layouts, and a paired test of one against another."""

from math import comb
from typing import NamedTuple

import numpy as np

from benchmarks.common.fronts import Samples
from benchmarks.common.report import Report

SIGNIFICANCE = 0.05
TIE = 1e-9


class Contest(NamedTuple):
    """The layouts on which one variant's mean is better and worse than another's, and a two-sided sign test of that."""

    wins: int
    losses: int

    @property
    def p(self) -> float:
        decided = self.wins + self.losses
        return min(2 * sum(comb(decided, count) for count in range(min(self) + 1)) / 2**decided, 1.0)

    def verdict(self, better: str, unclear: str, worse: str) -> str:
        word = unclear if self.p >= SIGNIFICANCE else better if self.wins > self.losses else worse
        return f"{word} ({self.wins} : {self.losses}, p = {self.p:.3f})"


def contest(samples: Samples, ours: str, other: str) -> Contest:
    means = samples.costs.mean(axis=2)
    lead = means[samples.variants.index(other)] - means[samples.variants.index(ours)]
    return Contest(int((lead > TIE).sum()), int((lead < -TIE).sum()))


def leaders(samples: Samples) -> np.ndarray:
    """[variants, layouts]: whether the variant has the best mean, alone or not."""
    means = samples.costs.mean(axis=2)
    return means <= means.min(axis=0) + TIE


def ranking_table(report: Report, samples: Samples, title: str) -> None:
    best, runs = leaders(samples), samples.values.shape[2]
    means, spreads = samples.values.mean(axis=2), samples.values.std(axis=2, ddof=int(runs > 1))

    def cell(variant: int, layout: int) -> str:
        text = f"{means[variant, layout]:.3f} ± {spreads[variant, layout]:.3f}"
        return f"**{text}**" if best[variant, layout] else text

    rows = [[name, *(cell(row, layout) for row in range(len(best)))] for layout, name in enumerate(samples.layouts)]
    rows.append(["Mean", *(f"{a:.3f} ± {b:.3f}" for a, b in zip(means.mean(1), spreads.mean(1), strict=True))])
    rows.append(["Leads on", *(f"{count} of {len(samples.layouts)}" for count in best.sum(axis=1))])
    direction = "higher" if samples.more_is_better else "lower"
    heading = f"{samples.measure}, {title} (mean ± sd of {runs} runs; {direction} is better)"
    report.table(heading, ("Layout", *samples.variants), rows)


def claims_table(report: Report, results: dict[str, tuple[Samples, ...]], claims: dict[str, str], topic: str) -> None:
    """`results` is by column heading, and `claims` gives for each claim the variant that `imogwo-paper` is to beat."""
    columns = {f"{each.measure}, {title}": each for title, measures in results.items() for each in measures}
    words = ("reproduces", "not shown", "**reversed**")
    report.table(
        f"The paper's claims on {topic} (layouts won : lost by `imogwo-paper`, and a two-sided sign test at 5%)",
        ("Claim", *columns),
        [
            (claim, *(contest(each, "imogwo-paper", other).verdict(*words) for each in columns.values()))
            for claim, other in claims.items()
        ],
    )
