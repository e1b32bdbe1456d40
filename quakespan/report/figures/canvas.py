"""The look that all figures share."""

import io
import math
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from quakespan.report.figures.fonts import style_for
from quakespan.report.writing import writing

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
BLUE, ORANGE, GREEN, PINK, SKY, RED, BLACK, GREY = COLOURS
MARKERS = "os^Dv<>P"
_WIDTH, _DPI = 9.5, 150  # inches, dots an inch
_ONE_AT_A_TIME = threading.Lock()  # PDFium allows no more
_STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # real fonts, whose text can be searched and edited
    "text.parse_math": False,  # a $ in a user's text is a $
}


class Files(NamedTuple):
    png: bytes
    pdf: bytes


@contextmanager
def styled(more: Any = None) -> Iterator[None]:
    with rc_context(_STYLE | (more or {})):
        yield


def panels(count: int, across: int = 3, height: float = 2.7) -> tuple[Figure, list[Axes]]:
    across = min(across, count)
    down = math.ceil(count / across)
    figure = Figure(figsize=(_WIDTH, height * down), layout="constrained")
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def logarithmic(axes: Axes, which: str) -> None:
    """Logarithmic axes ("x", "y" or "xy") with plain numbers on them."""
    for letter in which:
        getattr(axes, f"set_{letter}scale")("log")
        axis: Axis = getattr(axes, f"{letter}axis")
        low, high = sorted(axis.get_view_interval())
        if high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(
            FuncFormatter(lambda x, _: f"{x:,.12g}" if x > 9e-4 else f"{x:.0e}")
        )
        axis.set_minor_formatter(NullFormatter())


@contextmanager
def _without_typesetting_tables() -> Iterator[None]:
    """A PDF places every letter itself, yet cutting these down takes half of its time."""
    dropped = getattr(import_module("fontTools.subset").Options, "_drop_tables_default", [])
    count = len(dropped)
    dropped += ["GSUB", "GPOS", "GDEF", "MATH", "kern"]
    try:
        yield
    finally:
        del dropped[count:]


def rendered(draw: Callable[[], Figure]) -> Files:
    """Drawing is what takes the time, so the picture is made from the PDF."""
    import pypdfium2

    pdf, png = io.BytesIO(), io.BytesIO()
    with styled(), warnings.catch_warnings(), ExitStack() as stack:
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a caution tells of it
        figure = draw()
        if fonts := style_for(text.get_text() for text in figure.findobj(Text)):
            stack.enter_context(styled(fonts))
            figure = draw()
        figure.set_dpi(72)  # a PDF's own, so that its texts are measured once
        if margins := figure.get_layout_engine():  # left on, it draws the figure twice
            FigureCanvasPdf(figure)
            margins.execute(figure)
            figure.set_layout_engine(None)
        stack.enter_context(_without_typesetting_tables())
        # Without a date, the same results give the same files.
        figure.savefig(pdf, format="pdf", dpi=_DPI, metadata={"CreationDate": None})
    with _ONE_AT_A_TIME, closing(pypdfium2.PdfDocument(pdf.getvalue())) as document:
        picture = document[0].render(_DPI / 72, rev_byteorder=True).to_pil()
        picture.save(png, "png", dpi=(_DPI, _DPI), compress_level=3)
    return Files(png.getvalue(), pdf.getvalue())


def write_figure(files: Files, path: Path) -> None:
    """Writes `path`, a PNG, and a PDF for papers beside it."""
    for name, content in files._asdict().items():
        with writing(path.with_suffix(f".{name}")) as file:
            file.write_bytes(content)


def save_figure(draw: Callable[[], Figure], path: Path) -> None:
    write_figure(rendered(draw), path)


def remove_figure(path: Path) -> None:
    for name in Files._fields:
        with writing(path.with_suffix(f".{name}")) as file:
            file.unlink(missing_ok=True)
