"""An experiment's fronts as the paper shows them: tables, box plots and Pareto plots."""

from benchmarks.common.fronts import Samples, indicators
from benchmarks.common.plots import box_plots, pareto_plots
from benchmarks.common.rankings import ranking_table
from benchmarks.common.report import Report, Row


def present(report: Report, rows: list[Row], title: str, stem: str) -> tuple[Samples, ...]:
    """Returns IGD and hypervolume. `stem` goes into the names of the plots."""
    distances, volumes = indicators(rows)
    pareto_plots(rows, volumes, f"Fronts of the median runs, {title}", report.path(f"-{stem}-fronts.png"))
    for each in (distances, volumes):
        ranking_table(report, each, title)
        box_plots(each, f"{each.measure}, {title}", report.path(f"-{stem}-{each.measure.lower()}.png"))
    return distances, volumes
