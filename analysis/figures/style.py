"""The look of every figure, and its bytes as SVG, PDF or PNG.

Figures are made without pyplot, so no window system is needed and nothing stays open. A drawing function
is decorated with `@styled()`, starts from `new_figure` and returns the figure.
"""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK = "#1c2430"
ACCENT = "#0f6b7a"
MUTED = "#66707e"
RULE = "#dde1e6"
ALERT = "#b4481f"
PALETTE = (ACCENT, "#c9792b", "#6b5ca5", "#5c8a3c", "#a8456b", MUTED)

# The widths of the text and of one column in a two-column paper.
WIDTH_INCHES = 7.0
COLUMN_INCHES = 3.4
MAX_LABEL_CHARACTERS = 28
CHARACTER_INCHES = 0.07
SIMULATED_MARK = "Simulated ratings"

_STYLE: dict[Any, Any] = {
    "font.family": ["sans-serif", "DejaVu Sans"],
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 8.5,
    "text.color": INK,
    # Names come from users: a dollar sign in one is not mathematics.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "mushra-lab",
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}
# Without dates, the same ratings give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style within a block, or to a function when used as a decorator."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # SVG keeps such letters as text, for the viewer's fonts to draw.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield


def new_figure(
    panels: int = 1,
    *,
    columns: int = 2,
    height_inches: float = 2.4,
    width_inches: float = WIDTH_INCHES,
    **sharing: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure with `panels` axes in rows that are each `height_inches` high."""
    columns = min(columns, panels)
    rows = -(-panels // columns)
    figure = Figure(figsize=(width_inches, rows * height_inches), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in axes[panels:]:
        spare.remove()
    return figure, axes[:panels]


def label(name: str) -> str:
    """A user's name for something, on one line and short enough for an axis."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    if len(text) <= MAX_LABEL_CHARACTERS:
        return text
    half = MAX_LABEL_CHARACTERS // 2
    return f"{text[: half - 1]}…{text[-half:]}"


def label_inches(names: Iterable[str]) -> float:
    """About how long the longest of these names is, as a label."""
    return CHARACTER_INCHES * max((len(label(name)) for name in names), default=0)


@styled()
def mark_simulated(figure: Figure) -> None:
    """Say on the figure itself that its ratings are simulated; this takes the figure's title."""
    figure.suptitle(SIMULATED_MARK, x=0.99, ha="right", color=ALERT, fontsize=9, fontweight="bold")


@styled()
def render(figure: Figure, kind: str, *, dpi: int = 150) -> bytes:
    """The figure as `svg`, `pdf` or `png`."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=_METADATA[kind])
    # The layout is settled now; solving it again for the next format would double the time.
    figure.set_layout_engine(None)
    return buffer.getvalue()
