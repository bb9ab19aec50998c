"""What the mixed model says of one task's systems, in sentences."""

from collections.abc import Iterator

import pandas as pd
from scipy.sparse import csgraph, csr_array

from analysis.planning import what_helps
from analysis.ratings import REFERENCE, Scale, hidden_rows
from analysis.results import Results
from analysis.wording import decimals, listing, p_statement, signed
from mushra_app.operations.reports.protocol import Protocol

SCOPES = {
    (True, True): "The intervals and tests allow for the choice of both subjects and items.",
    (True, False): "With one item for each system, this holds for other subjects but for no other item.",
    (False, True): "With one subject for each system, this holds for other items but for no other subject.",
    (False, False): "With one rating of each system, nothing can be said of other subjects or items.",
}
"""By whether the conclusions carry over to other subjects, and to other items."""


def score_text(value: float, scale: Scale) -> str:
    # Rounding twice keeps the last bits of a fit from deciding a tie or a final 5.
    return signed(f"{round(value, 6):.{decimals(scale)}f}")


def ranking(results: Results, task: str, protocol: Protocol) -> Iterator[str]:
    model, scale = results.model, results.scales[task]
    systems = model.means[(model.means["task"] == task) & ~hidden_rows(model.means)]
    systems = systems.sort_values("mean", ascending=False, kind="stable")
    systems = systems.assign(shown=[score_text(mean, scale) for mean in systems["mean"]])
    pairs = model.pairs[model.pairs["task"] == task].dropna(subset="p")
    fitted = model.variances.set_index("task").loc[task]
    if task in protocol.looks_reversed:
        yield (
            "The scale looks reversed, so a low score is probably a good one and the highest mean the worst; "
            "--reverse-scale turns it round."
        )
    yield _extremes(systems, scale, "difference grade" if protocol.method(task) == "bs1116" else "mean")
    if len(systems) > 1 and not results.shares_items(task):
        yield _on_other_items(results.sounds, task, over_items=fitted["over_items"])
    leaders = systems.loc[systems["shown"] == systems["shown"].iloc[0], "condition"]
    if len(leaders) == 1 and len(pairs) > 1 and pairs["significant"].any():
        yield _standing(leaders.iloc[0], pairs)
    yield from _tally(pairs)
    if pairs.empty and systems["shown"].nunique() > 1 and systems["se"].notna().any():
        yield "Their differences could not be tested."
    yield from _like_the_reference(results, task, systems, protocol)
    scope = (bool(fitted["over_subjects"]), bool(fitted["over_items"]))
    yield (
        SCOPES[scope]
        if systems["se"].notna().any() or not any(scope)
        else "The model gives no intervals or tests."
    )
    undecided = pairs[~pairs["significant"]]
    if len(undecided) and all(scope):
        helps = what_helps(undecided["subject_share"].mean(), undecided["item_share"].mean())
        if helps != "either":
            other = "subjects" if helps == "items" else "items"
            yield f"More {helps} would sharpen the comparisons more than more {other} would."


def _extremes(systems: pd.DataFrame, scale: Scale, noun: str) -> str:
    top, bottom = (systems[systems["shown"] == systems["shown"].iloc[end]] for end in (0, -1))

    def figures(tied: pd.DataFrame) -> str:
        row = tied.iloc[0]
        if len(tied) > 1 or pd.isna(row["ci_low"]):
            return str(row["shown"])
        return (
            f"{row['shown']}, 95% interval {score_text(row['ci_low'], scale)} to "
            f"{score_text(row['ci_high'], scale)}"
        )

    def names(tied: pd.DataFrame) -> str:
        return listing(sorted(tied["condition"]), 6)

    if len(systems) == 1:
        return f"The one system, {names(top)}, had the {noun} {figures(top)}."
    if len(top) == len(systems):
        return f"{names(top)} were equal: each had the {noun} {figures(top)}."
    first = (
        f"{names(top)} {'had' if len(top) == 1 else 'were equal, with'} the highest {noun} ({figures(top)})"
    )
    if len(top) == len(bottom) == 1:
        return f"{first} and {names(bottom)} the lowest ({figures(bottom)})."
    return (
        f"{first}. {names(bottom)} {'had' if len(bottom) == 1 else 'were equal, with'} the lowest "
        f"({figures(bottom)})."
    )


def _standing(system: str, pairs: pd.DataFrame) -> str:
    """Of the system with the highest mean."""
    own = pairs[(pairs["first"] == system) | (pairs["second"] == system)]
    others = own["first"].where(own["first"] != system, own["second"])
    beaten, rest = sorted(others[own["significant"]]), sorted(others[~own["significant"]])
    if not beaten:
        return f"{system} was not rated significantly above any other."
    if len(beaten) < len(rest):
        return f"{system} was rated significantly above {listing(beaten, 6)} only."
    exception = f" except {listing(rest, 6)}" if rest else ""
    return f"{system} was rated significantly above every system compared with it{exception}."


def _tally(pairs: pd.DataFrame) -> Iterator[str]:
    differing = int(pairs["significant"].sum())
    if len(pairs) == 1:
        verb = "differs" if differing else "does not differ"
        yield f"The one pair compared {verb} significantly ({p_statement(pairs['p'].iloc[0])})."
    elif len(pairs):
        number = {0: "none", len(pairs): "all"}.get(differing, f"{differing:,}")
        yield (
            f"Of the {len(pairs):,} pairs compared, {number} {'differs' if differing == 1 else 'differ'} "
            "significantly."
        )


def _like_the_reference(
    results: Results, task: str, systems: pd.DataFrame, protocol: Protocol
) -> Iterator[str]:
    if protocol.method(task) == "bs1116":
        names = sorted(systems.loc[systems["ci_high"] >= 0, "condition"])
        if names:
            yield f"The interval reaches 0, the grade of the reference, for {listing(names, 5)}."
        return
    versus = results.comparisons.query("family == @REFERENCE and task == @task and not significant")
    # With few subjects, identical differences have no t test, and Wilcoxon's cannot reach significance.
    versus = versus[versus["p"].notna() | (versus["difference"] < 1e-9)]
    if len(versus):
        names = sorted((set(versus["higher"]) | set(versus["lower"])) - {REFERENCE})
        yield f"No significant difference from the hidden reference was found for {listing(names, 5)}."


def _on_other_items(sounds: pd.DataFrame, task: str, *, over_items: bool) -> str:
    """Means are adjusted through the items that systems share, directly or by way of other systems."""
    if not over_items:
        return "The systems were in different items, and may differ for that reason alone."
    own = sounds[(sounds["task"] == task) & ~hidden_rows(sounds)]
    places = pd.factorize(own["condition"])[0], pd.factorize(own["item"])[0]
    heard = csr_array(([1] * len(own), places))
    groups = csgraph.connected_components(heard @ heard.T)[0]
    if groups == 1:
        return "The systems were not all in the same items; these means allow for that."
    return (
        f"The systems fall into {groups} groups that share no item. Comparisons between the groups hold only "
        "if their items are alike, as when they were dealt out at random."
    )
