"""Turning a chart into a picture."""

import io
import warnings

import matplotlib
from matplotlib.figure import Figure

from railsim.analysis.report.parts import Chart, Section
from railsim.analysis.report.style import RC, WIDTH_IN


def with_charts_drawn(section: Section) -> Section:
    blocks = [_drawn(block) if isinstance(block, Chart) else block for block in section.blocks]
    return section._replace(blocks=blocks)


def _drawn(chart: Chart) -> Chart:
    if isinstance(chart.draw, bytes):
        return chart
    drawing = io.BytesIO()
    with matplotlib.rc_context(RC), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser draws the text.
        canvas = Figure(figsize=(WIDTH_IN, chart.height_in), layout="constrained")
        chart.draw(canvas)
        canvas.savefig(drawing, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return chart._replace(draw=drawing.getvalue())
