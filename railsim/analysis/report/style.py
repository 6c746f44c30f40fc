"""The look that every chart shares. The colours stay apart for colour-blind readers."""

from typing import Any, Final, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

SERIES: Final = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7a5c00", "#5d4b9c")
INK: Final = "#1c2530"
MUTED: Final = "#667385"
FAINT: Final = "#dde2e9"
DANGER: Final = "#c8321e"
WIDTH_IN: Final = 9.0

RC: Final[dict[Any, Any]] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": f"cycler(color={list(SERIES)})".replace("#", ""),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "font.size": 9,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "railsim",
    "text.color": INK,
    "xtick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.color": MUTED,
    "ytick.labelcolor": INK,
}


def colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def legend_above(figure: Figure, columns: int = 5) -> None:
    """One legend for all the panels, with each label once."""
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    handles = {label: handle for panel in pairs for handle, label in panel}
    if handles:
        figure.legend(
            handles.values(), handles, loc="outside upper right", ncols=min(len(handles), columns)
        )


def log_scale(axes: Axes, name: Literal["x", "y"] = "y") -> None:
    """Call this once the data are drawn. It always spans a factor of ten, so as to have ticks."""
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if high < 10 * low:
        axes.set(**{f"{name}lim": ((low * high / 10) ** 0.5, (low * high * 10) ** 0.5)})
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1,), numticks=6))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def literal(text: str) -> str:
    """A user's text as a label: matplotlib takes $ for mathematics, and hides a leading _."""
    text = "".join(letter if letter.isprintable() else " " for letter in text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text
