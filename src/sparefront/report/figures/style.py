"""What the figures share: colours, type, scales and the way they are saved."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from sparefront.model.study import Study
from sparefront.report.wording import MONEY, downtime_unit, window
from sparefront.tables.atomic import replacing

# Okabe and Ito's, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, SKY, AMBER, PINK = "#0072b2", "#d55e00", "#009e73", "#56b4e9", "#e69f00", "#cc79a7"
INK, GREY = "#1c2630", "#9aa5af"

_WIDTH = 7.2  # inches: two columns of a journal
_DOTS_AN_INCH = 200
_OTHER_SCRIPTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans", "Arial Unicode MS")
_LOG_FROM = 30  # the ratio of the largest value to the least


@contextmanager
def house_style() -> Iterator[None]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    own = {
        "font.family": ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed), "sans-serif"],
        "font.size": 9.6,
        **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 8.8),
        "lines.linewidth": 1.2,
        "lines.markersize": 4.8,
        "axes.titlesize": "medium",
        "text.parse_math": False,  # a name may hold dollar signs
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "sparefront",
        "grid.color": "#e9edf0",
        "axes.titlelocation": "left",
        "axes.titley": 1.0,  # to place it, each drawing would measure the axes again
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
        "axes.titleweight": "bold",
    }
    with style.context(["seaborn-v0_8-whitegrid", own]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the SVG keeps such text for the viewer's own fonts
        yield


def new_figure(height: float) -> Figure:
    return Figure(figsize=(_WIDTH, height), layout="constrained")


def save(figure: Figure, stem: Path) -> None:
    # With a layout engine, each file would draw the figure twice.
    figure.set_dpi(_DOTS_AN_INCH)
    FigureCanvasAgg(figure)
    if figure.axes and (engine := figure.get_layout_engine()):
        engine.execute(figure)
    figure.set_layout_engine(None)
    with replacing(stem.with_suffix(".png")) as partial:
        figure.savefig(partial, format="png", dpi=_DOTS_AN_INCH, pil_kwargs={"compress_level": 2})
    with replacing(stem.with_suffix(".svg")) as partial:
        figure.savefig(partial, format="svg", metadata={"Date": None})


def wrapped(name: str, width: int) -> str:
    """A name on at most three lines, without the control characters that an SVG cannot hold."""
    printable = "".join(char if char >= " " else " " for char in name)
    return printable if len(name) <= width else textwrap.fill(printable, width, max_lines=3, placeholder="…")


def tick_text(value: float, _: object = None) -> str:
    size, letter = next((unit for unit in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if abs(value) >= unit[0]), (1, ""))
    return np.format_float_positional(value / size, 6, fractional=False, trim="-") + letter


def numbered(axis: Axis, label: str, ticks: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(tick_text))
    axis.set_label_text(label)


def scaled(axes: Axes, side: str, values: ArrayLike, label: str) -> None:
    """A log scale if the values span a wide range, with a place for zero if one is. Call it after plotting."""
    values = np.asarray(values, float)
    positive, axis = values[values > 1e-9], getattr(axes, f"{side}axis")
    if not len(positive) or positive.max() < _LOG_FROM * positive.min():
        low, high = axis.get_view_interval()
        axes.set(**{f"{side}lim": (max(low, -0.04 * high), high) if len(positive) else (-0.04, 1)})
        numbered(axis, label)
        return
    least, most = positive.min(), positive.max()
    if len(positive) < len(values):
        edge = 10 ** np.floor(np.log10(np.quantile(positive, 0.1, method="lower")))  # it is linear below this
        decades = np.log10(most / edge)
        getattr(axes, f"set_{side}scale")("symlog", linthresh=edge, linscale=max(decades / 8, 0.4))
        limits = (-edge / 3, most * 1.6)
        axis.set_ticks([0, *edge * 10 ** np.arange(0, decades, np.ceil(decades / 8))])
    else:
        getattr(axes, f"set_{side}scale")("log")
        limits = (least / 2, most * 1.6)
        axis.set_major_locator(LogLocator(subs=(1, 3) if most < 1000 * least else (1,), numticks=9))
    axes.set(**{f"{side}lim": limits})
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(tick_text))
    axis.set_label_text(f"{label}, log scale")


def cost_label(study: Study) -> str:
    return f"Cost ({MONEY} over {window(study)})"


def downtime_label(study: Study) -> str:
    return f"Downtime ({downtime_unit(study)})"
