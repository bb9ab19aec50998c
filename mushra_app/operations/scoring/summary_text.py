"""A summary in words and short figures, for the terminal, the console and LaTeX."""

import math

from mushra_app.operations.scoring.summary import ALL_STEMS, MEDIANS, Average, Summary

HEADINGS = {name: f"{name[:3]} (museval)" for name in MEDIANS} | {
    "SDR_MDX": "SDR (MDX)",
    "SI_SDR": "SI-SDR",
    "SDRi": "SDRi",
    "SI_SDRi": "SI-SDRi",
    "quality": "Quality",
}


def printed_measures(summary: Summary) -> list[str]:
    """Intervals need room, so beside them museval's SDR stands without its three other ratios."""
    return [name for name in summary.measures if not (summary.compares and name in MEDIANS[1:])]


def cell(average: Average, *, intervals: bool) -> str:
    if math.isnan(average.value):
        return "-"
    known = intervals and not math.isnan(average.low)
    return f"{average.value:z.2f}" + (f" [{average.low:z.1f}, {average.high:z.1f}]" if known else "")


def summary_cells(summary: Summary) -> list[list[str]]:
    """The headings, then the rows. The columns of text are `stem`, if there are stems, and `condition`."""
    measures, stems = printed_measures(summary), any(row.stem for row in summary.rows)
    rows = [
        [*[row.stem] * stems, row.condition, str(len(row.tracks))]
        + [cell(row.averages[name], intervals=summary.compares) for name in measures]
        for row in summary.rows
    ]
    return [[*["stem"] * stems, "condition", "tracks", *measures], *rows]


def legend(summary: Summary) -> str:
    medians = any(name in MEDIANS for name in summary.measures)
    sentences = ["museval's ratios (v4) are medians over the tracks of each track's median."] * medians
    sentences += [f"The {'other ' * medians}figures are means over the tracks."]
    if "SDRi" in summary.measures:
        sentences += ["A final i marks the improvement over the mixture."]
    if medians and any(row.stem == ALL_STEMS for row in summary.rows):
        sentences += ["For all stems, museval's figure is the mean of the stems' medians."]
    if summary.dithered:
        sentences += [
            f"Targets of mere dither ({summary.dithered:,}) are left out; museval would count them."
        ]
    if summary.compares and any(len(row.tracks) > 1 for row in summary.rows):
        sentences += ["Brackets hold 95% intervals" + "; a median's needs six tracks" * medians + "."]
    return " ".join(sentences)
