"""Box plots and Pareto plots, one panel a layout. A variant has a marker as well as a colour."""

from collections.abc import Sequence
from io import BytesIO
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from benchmarks.common.fronts import Samples
from benchmarks.common.report import Row, grouped

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "osD^vPX*<>h"
COLUMNS = 3  # so that a row holds the layouts with one number of jobs


def box_plots(samples: Samples, title: str, path: Path) -> None:
    figure, panels = _panels(samples.layouts, samples.variants, title)
    for layout, panel in enumerate(panels):
        for place, values in enumerate(samples.values[:, layout]):
            style = _style(place)
            parts = ("boxprops", "whiskerprops", "capprops", "medianprops")
            lines: dict[str, Any] = {part: {"color": style["color"]} for part in parts}
            panel.boxplot(values, positions=[place], widths=0.6, whis=(0, 100), **lines)
            panel.plot(place, values.mean(), **style)
        panel.set_xticks([])
    figure.supylabel(f"{samples.measure} ({'higher' if samples.more_is_better else 'lower'} is better)")
    figure.supxlabel("Boxes span the quartiles and whiskers the range; a marker is the mean", fontsize="medium")
    _save(figure, path)


def pareto_plots(rows: list[Row], volumes: Samples, title: str, path: Path) -> None:
    """Each variant's run of median hypervolume."""
    figure, panels = _panels(volumes.layouts, volumes.variants, title)
    for layout, (panel, runs) in enumerate(zip(panels, grouped(rows, "layout").values(), strict=True)):
        for place, own in enumerate(grouped(runs, "variant").values()):
            middle = volumes.values[place, layout].argsort()[len(own) // 2]
            panel.step(*np.array(sorted(own[middle]["front"])).T, where="post", linewidth=0.8, **_style(place))
    figure.supxlabel("Makespan (h)")
    figure.supylabel("Delivery deviation (h)")
    _save(figure, path)


def _style(place: int) -> dict[str, Any]:
    colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 5, "markerfacecolor": "none"}


def _panels(layouts: Sequence[str], variants: Sequence[str], title: str) -> tuple[Figure, list[Axes]]:
    rows = ceil(len(layouts) / COLUMNS)
    figure = Figure((10, 1.2 + 2.1 * rows), layout="constrained")
    panels = [figure.add_subplot(rows, COLUMNS, place + 1, title=name) for place, name in enumerate(layouts)]
    for panel in panels:
        panel.grid(axis="y", color="#E5E5E5")
        panel.spines[["top", "right"]].set_visible(False)
    handles = [Line2D([], [], label=name, **_style(place)) for place, name in enumerate(variants)]
    columns = len(handles) if len(handles) <= 5 else 4
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, title=title, frameon=False)
    return figure, panels


def _save(figure: Figure, path: Path) -> None:
    """A palette makes the file a third of the size."""
    figure.savefig(image := BytesIO(), format="png", dpi=100)
    Image.open(image).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)
