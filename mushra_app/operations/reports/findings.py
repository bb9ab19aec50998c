"""The findings of an analysis, in plain sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from analysis.paired import ALPHA
from analysis.ratings import REFERENCE, in_points
from analysis.results import Results
from analysis.wording import count, decimals, effect_name, listing, p_statement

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


@dataclass(frozen=True)
class Finding:
    topic: str
    text: str


def findings(results: Results) -> list[Finding]:
    parts = [
        *((f"Systems, {task} task", _systems(results, task)) for task in results.systems["task"].unique()),
        ("Subjects", _subjects(results)),
        ("Reference and anchors", _anchor_check(results)),
        ("Precision", _precision(results)),
        ("ANOVA", _effects(results)),
    ]
    return [Finding(topic, text) for topic, sentences in parts if (text := " ".join(sentences))]


def _score(value: float, results: Results) -> str:
    return f"{value:.{decimals(results.scale)}f}".replace("-", "−")


def _span(values: pd.Series, places: int, sign: str = "") -> str:
    low, high = (f"{sign}{value:.{places}f}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _mean(row: pd.Series, results: Results) -> str:
    mean, low, high = (_score(row[key], results) for key in ("mean", "ci_low", "ci_high"))
    return f"{mean}" if pd.isna(row["ci_low"]) else f"{mean}, 95% interval {low} to {high}"


def _systems(results: Results, task: str) -> Iterator[str]:
    systems = results.systems[results.systems["task"] == task].sort_values("mean", ascending=False)
    pairs = results.system_pairs[results.system_pairs["task"] == task]
    differing = pairs[pairs["significant"]]
    best, worst = systems.iloc[0], systems.iloc[-1]
    if len(systems) == 1:
        yield f"The one system, {best['condition']}, had the mean {_mean(best, results)}."
    elif results.shares_items(task):
        yield (
            f"{best['condition']} had the highest mean ({_mean(best, results)}) and {worst['condition']} the "
            f"lowest ({_mean(worst, results)})."
        )
        if len(differing):
            yield _standing(best["condition"], pairs)
    else:
        yield "The systems were not all in the same items, so each pair is compared on the items it shares."
        yield from _unbeaten(pairs)
    if len(pairs) == 1:
        yield f"The one pair compared {'differs' if len(differing) else 'does not differ'} significantly."
    elif len(pairs):
        number = {0: "none", len(pairs): "all"}.get(len(differing), f"{len(differing):,}")
        verb = "differs" if len(differing) == 1 else "differ"
        yield f"Of the {len(pairs):,} pairs compared, {number} {verb} significantly."
    versus = results.comparisons.query("family == @REFERENCE and task == @task and not significant")
    if len(versus):
        names = sorted((set(versus["higher"]) | set(versus["lower"])) - {REFERENCE})
        yield f"No significant difference from the hidden reference was found for {listing(names, 5)}."


def _unbeaten(pairs: pd.DataFrame) -> Iterator[str]:
    """Counting wins alone would favour the systems that were in the most items."""
    differing = pairs[pairs["significant"]]
    leaders = sorted(set(differing["higher"]) - set(differing["lower"]))
    if leaders:
        verb = "was" if len(leaders) == 1 else "were"
        yield f"{listing(leaders)} {verb} rated significantly above at least one other system and below none."


def _standing(system: str, pairs: pd.DataFrame) -> str:
    own = pairs[(pairs["higher"] == system) | (pairs["lower"] == system)]
    beaten = set(own.loc[own["significant"] & (own["higher"] == system), "lower"])
    rest = sorted((set(own["higher"]) | set(own["lower"])) - beaten - {system})
    if not beaten:
        return f"{system} was not rated significantly above any other."
    exception = f" except {listing(rest, 6)}" if rest else ""
    return f"{system} was rated significantly above every system compared with it{exception}."


def _subjects(results: Results) -> Iterator[str]:
    screening, table = results.screening, results.subjects
    kept = results.kept["subject"].nunique()
    yield f"The results rest on {kept:,} of {count(len(table), 'subject')}."
    flagged = table.loc[table["flagged"], "subject"]
    if screening.ran:
        yield f"{METHOD_NAMES[screening.method]} flagged {listing(flagged, 6) or 'nobody'}."
    else:
        yield screening.notes[0] if screening.notes else "No screening was asked for."
    by_hand = table.loc[table["excluded"] & ~table["flagged"], "subject"]
    if len(by_hand):
        yield f"The experimenter excluded {listing(by_hand, 6)}."
    overridden = table.loc[~table["excluded"] & (table["reason"] != ""), "subject"]
    if len(overridden):
        yield f"The experimenter chose to keep {listing(overridden, 6)}."


def _anchor_check(results: Results) -> Iterator[str]:
    hidden = results.hidden.assign(points=in_points(results.hidden["mean"], results.scale))
    reference, anchors = hidden[hidden["condition"] == REFERENCE], hidden[hidden["condition"] != REFERENCE]
    if hidden.empty:
        yield "The test has neither, so the subjects' use of the scale cannot be checked."
    elif reference.empty:
        yield "There is no hidden reference."
    else:
        low = reference.loc[reference["points"] < GOOD_REFERENCE_POINTS, "task"]
        verdict = f"lower than it should be in the {_tasks(low)}" if len(low) else "near the top of the scale"
        yield f"The hidden reference averaged {_span(reference['mean'], decimals(results.scale))}, {verdict}."
    if anchors.empty:
        yield from ["There is no anchor."] if len(hidden) else []
        return
    lowest = anchors.loc[anchors.groupby("task", sort=False)["mean"].idxmin()]
    named = [
        f"{row.condition} in the {row.task} task ({_score(row.mean, results)})" for row in lowest.itertuples()
    ]
    yield f"The lowest anchor was {listing(named)}."
    for task, part in anchors.groupby("task", sort=False):
        meant = part["condition"].isin(POOR_ANCHORS.get(task, ())) | (part["mean"] == part["mean"].min())
        high = part.loc[meant & (part["points"] > POOR_ANCHOR_POINTS), "condition"]
        if len(high):
            yield f"Check the {task} task: subjects put {listing(high)} in the upper half of the scale."


def _tasks(names: pd.Series) -> str:
    return f"{listing(names)} task{'s' * (len(names) > 1)}"


def _precision(results: Results) -> Iterator[str]:
    places, widths = decimals(results.scale), results.widths
    if len(widths):
        yield (
            f"The 95% interval of one sound's mean is {_span(widths['average'], places, '±')} on average, "
            f"and ±{widths['maximum'].max():.{places}f} at its widest."
        )
    alpha = results.agreement["alpha"].dropna()
    if len(alpha):
        yield f"Agreement between subjects (Krippendorff's alpha; 1 is perfect) is {_span(alpha, 2)}."
    changes = results.subjects.loc[~results.subjects["excluded"], "repeat_change"].dropna()
    if len(changes):
        yield (
            f"In repeated trials, a subject's score for a system moved by {_score(changes.mean(), results)} "
            f"on average ({count(len(changes), 'subject')})."
        )


def _effects(results: Results) -> Iterator[str]:
    table = results.anova.table.dropna(subset="F")
    if table.empty:
        yield results.anova.notes[-1]
        return
    table = table.assign(reported=table["p_gg"].fillna(table["p"]), name=table["effect"].map(effect_name))
    found = table[table["reported"] < ALPHA].sort_values("partial_eta2", ascending=False)
    named = [
        f"{row.name} ({p_statement(row.reported)}, partial η² = {row.partial_eta2:.2f})"
        for row in found.itertuples()
    ]
    yield (
        f"Significant, from the largest effect down: {listing(named, 4)}."
        if named
        else "No effect is significant."
    )
    others = table[(table["reported"] >= ALPHA) & ~table["effect"].str.contains(":")]
    if named and len(others):
        absent = [f"{row.name} ({p_statement(row.reported)})" for row in others.itertuples()]
        yield f"There is no significant main effect of {' or '.join(absent)}."
