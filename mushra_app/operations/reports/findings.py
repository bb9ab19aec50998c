"""The findings of an analysis, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from analysis.paired import ALPHA
from analysis.ratings import REFERENCE, in_points
from analysis.results import Results
from analysis.screening import Screening
from analysis.wording import count, decimals, effect_name, listing, p_statement, signed
from mushra_app.operations.reports.parts import Finding
from mushra_app.operations.reports.protocol import Protocol
from mushra_app.operations.reports.ranking import ranking, score_text

# The anchors that the papers' protocol means to be poor in each task.
POOR_ANCHORS = {
    "overall": ("anchor_distortion", "anchor_interference", "anchor_artifacts"),
    "target": ("anchor_distortion",),
    "interference": ("anchor_interference",),
    "artifacts": ("anchor_artifacts",),
}
GOOD_REFERENCE_POINTS = 90
POOR_ANCHOR_POINTS = 50
METHOD_NAMES = {
    "mahalanobis": "Screening by robust distance",
    "bs1534": "Screening by the ITU-R BS.1534 rules",
}
_RULE_NAMES = METHOD_NAMES | {
    "one_score": "The check for one score throughout",
    "relation": "The check for scores unrelated to the others'",
    "attention": "The attention checks",
}


def findings(results: Results, protocol: Protocol | None = None) -> list[Finding]:
    return [*system_findings(results, protocol), *panel_findings(results, protocol)]


def system_findings(results: Results, protocol: Protocol | None = None) -> list[Finding]:
    return [
        Finding(f"Systems, {task} task", " ".join(ranking(results, task, protocol or Protocol())))
        for task in results.systems["task"].unique()
    ]


def panel_findings(results: Results, protocol: Protocol | None = None) -> list[Finding]:
    parts = [
        ("Subjects", [*subject_sentences(results.screening), *_sensitivity(results)]),
        ("Reference and anchors", _anchor_check(results, protocol or Protocol())),
        ("Precision", _precision(results)),
        ("ANOVA", _effects(results)),
    ]
    return [Finding(topic, text) for topic, sentences in parts if (text := " ".join(sentences))]


def _span(values: pd.Series, places: int, sign: str = "") -> str:
    low, high = (sign + signed(f"{value:.{places}f}") for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def subject_sentences(screening: Screening) -> Iterator[str]:
    table = screening.table
    yield f"The results rest on {(~table['excluded']).sum():,} of {count(len(table), 'subject')}."
    if screening.method == "none":
        yield "No screening was asked for."
    for rule, flagged in screening.flagged_by.items():
        if flagged or rule == screening.method:
            name = _RULE_NAMES.get(rule, f"The screening of the {rule} method")
            yield f"{name} flagged {listing(flagged, 6) or 'nobody'}."
    if not screening.ran and screening.method != "none":
        yield screening.notes[0]
    by_hand = table.loc[table["reason"].str.startswith("Excluded by the experimenter"), "subject"]
    if len(by_hand):
        yield f"The experimenter excluded {listing(by_hand, 6)}."
    overridden = table.loc[~table["excluded"] & (table["reason"] != ""), "subject"]
    if len(overridden):
        yield f"The experimenter chose to keep {listing(overridden, 6)}."
    fast = table.loc[table["too_fast"].eq(True), "subject"] if "too_fast" in table else ()
    if len(fast):
        yield f"{listing(fast, 6)} {'was' if len(fast) == 1 else 'were'} too fast to have listened."


def _sensitivity(results: Results) -> Iterator[str]:
    if results.without_exclusions:
        yield (
            "The exclusions change a conclusion. With nobody excluded, "
            f"{'; '.join(results.without_exclusions)}."
        )
    elif results.screening.excluded and results.model.pairs["p"].notna().any():
        yield "With nobody excluded, the same pairs of systems would differ."


def _anchor_check(results: Results, protocol: Protocol) -> Iterator[str]:
    """Only MUSHRA asks subjects to put the reference at the top."""
    tasks = [task for task in results.tasks if protocol.method(task) == "mushra"]
    if not tasks:
        return
    hidden = results.model.means.merge(
        results.hidden.loc[results.hidden["task"].isin(tasks), ["task", "condition"]]
    )
    hidden["points"] = [in_points(row.mean, results.scales[row.task]) for row in hidden.itertuples()]
    reference, anchors = hidden[hidden["condition"] == REFERENCE], hidden[hidden["condition"] != REFERENCE]
    if hidden.empty:
        yield "The test has neither, so the subjects' use of the scale cannot be checked."
    elif reference.empty:
        yield "There is no hidden reference."
    else:
        low = reference.loc[reference["points"] < GOOD_REFERENCE_POINTS, "task"]
        verdict = f"lower than it should be in the {_tasks(low)}" if len(low) else "near the top of the scale"
        spans = [_span(part["mean"], places) + where for part, places, where in _by_scale(reference, results)]
        yield f"The hidden reference averaged {listing(spans)}, {verdict}."
    if anchors.empty:
        yield from ["There is no anchor."] if len(hidden) else []
        return
    lowest = anchors.loc[anchors.groupby("task", sort=False)["mean"].idxmin()]
    named = [
        f"{row.condition} in the {row.task} task ({score_text(row.mean, results.scales[row.task])})"
        for row in lowest.itertuples()
    ]
    yield f"The lowest anchor was {listing(named)}."
    for task, part in anchors.groupby("task", sort=False):
        meant = part["condition"].isin(POOR_ANCHORS.get(task, ())) | (part["mean"] == part["mean"].min())
        high = part.loc[meant & (part["points"] > POOR_ANCHOR_POINTS), "condition"]
        if len(high):
            yield f"Check the {task} task: subjects put {listing(high)} in the upper half of the scale."


def _by_scale(rows: pd.DataFrame, results: Results) -> Iterator[tuple[pd.DataFrame, int, str]]:
    """The rows of each scale with its decimals, and words that name its tasks if there are other scales."""
    for scale in dict.fromkeys(results.scales[task] for task in rows["task"]):
        part = rows[[results.scales[task] == scale for task in rows["task"]]]
        several = len(set(results.scales.values())) > 1
        yield part, decimals(scale), f" in the {_tasks(part['task'])}" * several


def _tasks(names: pd.Series) -> str:
    return f"{listing(names)} task{'s' * (len(names) > 1)}"


def _precision(results: Results) -> Iterator[str]:
    for widths, places, where in _by_scale(results.widths, results):
        yield (
            f"The 95% interval of one sound's mean{where} is {_span(widths['average'], places, '±')} on "
            f"average, and ±{widths['maximum'].max():.{places}f} at its widest."
        )
    alpha = results.agreement["alpha"].dropna()
    if len(alpha):
        yield f"Agreement between subjects (Krippendorff's alpha; 1 is perfect) is {_span(alpha, 2)}."
    changes = results.subjects.loc[~results.subjects["excluded"], "repeat_change"].dropna()
    if len(changes):
        low, high = results.scale
        scale = f", on a scale from {low:g} to {high:g}" * (len(set(results.scales.values())) > 1)
        yield (
            f"In repeated trials, a subject's score for a system moved by "
            f"{score_text(changes.mean(), results.scale)} on average{scale} "
            f"({count(len(changes), 'subject')})."
        )


def _effects(results: Results) -> Iterator[str]:
    every = results.anova.table
    table, untested = every.dropna(subset="F"), every.loc[every["F"].isna(), "effect"]
    if table.empty:
        yield results.anova.notes[-1]
        return
    table = table.assign(name=table["effect"].map(effect_name))
    found = table[table["p_gg"] < ALPHA].sort_values("partial_eta2", ascending=False)
    named = [
        f"{row.name} ({p_statement(row.p_gg)}, partial η² = {row.partial_eta2:.2f})"
        for row in found.itertuples()
    ]
    yield "This holds for other subjects hearing these items only."
    yield (
        f"Significant, from the largest effect down: {listing(named, 4)}."
        if named
        else f"No effect {'that could be tested ' * bool(len(untested))}is significant."
    )
    if len(untested):
        yield f"There is no test of {listing(untested.map(effect_name), 4)}, in which subjects do not vary."
    others = table[(table["p_gg"] >= ALPHA) & ~table["effect"].str.contains(":")]
    if named and len(others):
        absent = [f"{row.name} ({p_statement(row.p_gg)})" for row in others.itertuples()]
        yield f"There is no significant main effect of {' or '.join(absent)}."
    yield from (note for note in results.anova.notes if note.startswith("Groups by"))
