"""Pictures of plans, drawn as text with no browser. The SVG file, the HTML report and the board all come from here."""

from shopwolf.drawing.pages import plan_svg, report_html

__all__ = ["plan_svg", "report_html"]
