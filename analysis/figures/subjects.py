"""Each subject's screening figure against its limit."""

import numpy as np
from matplotlib.figure import Figure

from analysis.figures.style import ACCENT, ALERT, MUTED, WIDTH_INCHES, label, label_inches, new_figure, styled
from analysis.screening import Screening
from analysis.screening.bs1534 import MAX_FAILED_PERCENT

MAX_NAMED = 50


@styled()
def screening_figure(screening: Screening, width_inches: float = WIDTH_INCHES) -> Figure:
    """Plot each subject's figure and the cut-off. `screening.ran` must be true."""
    table = screening.table
    by_distance = screening.method == "mahalanobis"
    if by_distance:
        table = table.assign(value=table["distance"])
    else:
        failed = table.filter(["reference_failed", "mid_anchor_failed"]).max(axis=1)
        table = table.assign(value=100 * failed, cutoff=MAX_FAILED_PERCENT)
    table = table.dropna(subset="value").sort_values("value", kind="stable")
    named = len(table) <= MAX_NAMED * width_inches / WIDTH_INCHES
    names = [label(name) for name in table["subject"]] if named else [""]
    figure, (panel,) = new_figure(height_inches=2.1 + label_inches(names), width_inches=width_inches)
    places = np.arange(1, len(table) + 1)
    if table["cutoff"].nunique() == 1:
        panel.axhline(table["cutoff"].iloc[0], color=MUTED, linestyle="--", linewidth=0.9, label="Cut-off")
    else:
        panel.plot(places, table["cutoff"], "_", color=MUTED, label="Cut-off")
    for excluded, name, marker, colour in ((False, "Kept", "o", ACCENT), (True, "Excluded", "D", ALERT)):
        chosen = (table["excluded"] == excluded).to_numpy()
        if chosen.any():
            values = table["value"][chosen]
            panel.plot(places[chosen], values, marker, color=colour, label=name, ms=4.5 if named else 2.5)
    top = max(table["value"].max(), table["cutoff"].max())
    if by_distance and top > 4 * table["cutoff"].max():
        panel.set_yscale("symlog", linthresh=1, linscale=0.5)
        panel.yaxis.set_major_formatter("{x:g}")
        panel.set_ylim(0, 2 * top)
    else:
        panel.set_ylim(-0.04 * top, 1.1 * top)
    panel.set_ylabel("Squared robust distance" if by_distance else "Trials that break a rule (%)")
    if named:
        panel.set_xticks(places, names, rotation=90, size=7.5)
    else:
        panel.set_xlabel("Subjects, in order")
    panel.grid(axis="y")
    panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, columnspacing=1)
    return figure
