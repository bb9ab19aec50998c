"""Saying in plain words why a sound scored as it did."""

from collections.abc import Sequence
from typing import Any

from analysis.wording import listing
from mushra_app.console.explore.comparison import RATED, Row
from mushra_app.console.explore.objective import SCORE_OF
from mushra_app.jobs.explore.listeners import Mean

GOOD = 80
"""Where the scale's top band starts."""
TIE = 5
"""Aspects within this many points of the weakest are named with it."""

_FAULTS = {"target": "distortion of the target", "interference": "interference", "artifacts": "artifacts"}
_COMPONENTS = {"target": "target_distortion", "interference": "interference", "artifacts": "artifacts"}
_RESYNTHESISED = (
    "This sound has the target's spectrum but not its waveform, so the PEASS and BSS Eval figures and the "
    "components below mislead."
)


def verdict(row: Row, rivals: Sequence[Row], parts: dict[str, Any], *, simulated: bool) -> list[str]:
    """The headline, then its grounds. `rivals` are the item's rows; `parts` is the explanation, if ready."""
    scores = row.scores if "OPS" in row.scores else parts.get("scores", {})
    aspects = {task: scores[SCORE_OF[task]] for task in _FAULTS if SCORE_OF[task] in scores}
    if parts.get("levels_db", {}).get("interference", 0) is None:  # A silent component is no fault.
        aspects.pop("interference", None)
    weakest = _weakest(aspects)
    if parts.get("identical"):
        lines = ["This sound is the target itself, so it has no fault to find."]
    elif parts.get("resynthesised"):
        lines = [*_quality(row, rivals), _RESYNTHESISED]
    elif "OPS" in scores:
        lines = [*_quality(row, rivals), _headline(row, rivals, scores, weakest), *_evidence(weakest, parts)]
    else:
        lines = _quality(row, rivals) or ["This sound has no perceptual score."] * bool(parts)
    return lines + _heard(row, rivals, "Simulated listeners" if simulated else "Listeners")


def _quality(row: Row, rivals: Sequence[Row]) -> list[str]:
    if "quality" not in row.scores:
        return []
    return [f"Its quality is {row.scores['quality']:.0f} out of 100{_rank(row, rivals, 'quality')}."]


def _headline(row: Row, rivals: Sequence[Row], scores: dict[str, float], weakest: Sequence[str]) -> str:
    start = f"PEASS gives it {scores['OPS']:.0f} out of 100{_rank(row, rivals, 'OPS')}"
    if not weakest:
        aspects = [scores[SCORE_OF[task]] for task in _FAULTS if SCORE_OF[task] in scores]
        return f"{start}. No aspect scores under {GOOD}." if min(aspects, default=0) >= GOOD else f"{start}."
    faults = listing(f"{_FAULTS[task]} ({SCORE_OF[task]} {scores[SCORE_OF[task]]:.0f})" for task in weakest)
    return f"{start}. Its weakest {'points are' if weakest[1:] else 'point is'} {faults}."


def _evidence(weakest: Sequence[str], parts: dict[str, Any]) -> list[str]:
    lines = []
    if weakest and (level := parts.get("levels_db", {}).get(_COMPONENTS[weakest[0]])) is not None:
        subject = {"target": "The distortion is", "artifacts": "The artifacts are"}
        side = f"{abs(level):.0f} dB {'above' if level > 0 else 'below'}" if round(level) else "as strong as"
        lines.append(f"{subject.get(weakest[0], 'The interference is')} {side} the target.")
    if weakest and parts.get("worst_s") is not None:
        lines.append(f"While the target sounds, the SDR is lowest around {parts['worst_s']:.1f} s.")
    return lines


def _rounded(mean: Mean) -> str:
    return f"{mean.value:z.{mean.decimals - 1}f}"


def _heard(row: Row, rivals: Sequence[Row], who: str) -> list[str]:
    said = []
    if overall := row.means.get("overall"):
        said.append(f"gave it {_rounded(overall)} overall{_rank(row, rivals, RATED + 'overall')}")
    aspects = {task: row.means[task].value for task in _FAULTS if task in row.means}
    if len(aspects) > 1 and (weakest := _weakest(aspects)):
        said.append(f"marked it down most for {listing(f'{_FAULTS[t]} ({aspects[t]:.0f})' for t in weakest)}")
    if not said and row.means:
        said.append(f"gave it {listing(f'{_rounded(mean)} for {task}' for task, mean in row.means.items())}")
    return [f"{who} {', and '.join(said)}."] if said else []


def _weakest(aspects: dict[str, float]) -> list[str]:
    lowest = min(aspects.values(), default=GOOD)
    ordered = sorted(aspects, key=aspects.__getitem__)
    return [task for task in ordered if aspects[task] < GOOD and aspects[task] <= lowest + TIE]


def _rank(row: Row, rivals: Sequence[Row], column: str) -> str:
    own = row.value(column)
    values = [value for each in rivals if not each.hidden and (value := each.value(column)) is not None]
    if row.hidden or own is None or len(values) < 2:
        return ""
    place = 1 + sum(value > own for value in values)
    suffix = "th" if place % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f", {'joint ' if values.count(own) > 1 else ''}{place}{suffix} of {len(values)} systems"
