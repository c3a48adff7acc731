"""The Pareto front: a scatter of its plans, and a row for each. Both lead to a preview."""

from shopwolf.board.scene import Scene
from shopwolf.drawing.markup import Json, Markup, classes, joined, tag
from shopwolf.drawing.words import duration, when

WIDTH, HEIGHT = 170, 150
LEFT, RIGHT, TOP, BOTTOM = 28, 158, 14, 122  # of the points


def front_panel(scene: Scene) -> Markup:
    front, second = scene.plan["front"], scene.plan["layout"]["second_objective"]
    if scene.preview:
        return tag("p", "A what-if has no other plan to choose from.", class_="quiet")
    if len(front) < 2:
        return tag("p", "This version has no other plan to choose from.", class_="quiet")
    name = "Tardiness" if second == "tardiness" else "Deviation"
    ranked = sorted(range(len(front)), key=lambda index: (index != scene.chosen, front[index]["makespan"]))
    rows = [_row(scene, index, second) for index in ranked]
    headings = tag("tr", (tag("th", text, scope="col") for text in ("Plan", "All done", name, "Late", "Change")))
    return joined([_scatter(scene, second, name), tag("div", tag("table", tag("thead", headings), tag("tbody", rows)))])


def _marks(scene: Scene, index: int) -> Json:
    kinds = classes("plan", chosen=index == scene.chosen, previewed=index == scene.alternative)
    return {"class_": kinds, "data_plan": index}


def _row(scene: Scene, index: int, second: str) -> Markup:
    figures = scene.plan["front"][index]
    name = "◆ in force" if index == scene.chosen else f"{'●' if index == scene.alternative else '○'} {index}"
    cells = [
        tag("button", name, type="button", data_plan=index, aria_label=f"Show plan {index}"),
        when(figures, "makespan"),
        duration(figures[second]),
        str(figures["late_orders"]),
        f"{figures['scheme_deviation']:,.0f}",
    ]
    return tag("tr", (tag("td", cell) for cell in cells), **_marks(scene, index))


def _scatter(scene: Scene, second: str, name: str) -> Markup:
    front = scene.plan["front"]
    across = _spread([figures["makespan"] for figures in front], LEFT, RIGHT)
    up = _spread([figures[second] for figures in front], BOTTOM, TOP)
    points = []
    for index in sorted(range(len(front)), key=lambda n: n in (scene.chosen, scene.alternative)):
        x, y, figures = across[index], up[index], front[index]
        title = tag("title", f"Plan {index}: {when(figures, 'makespan')}, {name.lower()} {duration(figures[second])}")
        if index == scene.chosen:
            points.append(tag("path", title, d=f"M{x:.1f} {y - 7:.1f}l7 7l-7 7l-7-7z", **_marks(scene, index)))
        else:
            points.append(tag("circle", title, cx=x, cy=y, r=5, **_marks(scene, index)))
    return tag(
        "svg",
        tag("path", class_="frame", d=f"M{LEFT - 11.5} 2V{BOTTOM + 11.5}H{WIDTH}"),
        tag("text", f"Makespan, +{_range(front, 'makespan')}", x=WIDTH, y=HEIGHT - 3),
        tag("text", f"{name}, +{_range(front, second)}", transform="translate(11 2) rotate(-90)"),
        points,
        width=WIDTH,
        height=HEIGHT,
        aria_hidden="true",
    )


def _range(front: list[Json], name: str) -> str:
    values = [figures[name] for figures in front]
    return duration(max(values) - min(values))


def _spread(values: list[float], least: float, most: float) -> list[float]:
    low, high = min(values), max(values)
    return [least + (most - least) * ((value - low) / (high - low) if high > low else 0.5) for value in values]
