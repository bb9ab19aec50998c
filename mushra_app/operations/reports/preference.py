"""The report's section on `pair` tasks."""

from typing import Any

import pandas as pd

from analysis.choices import bradley_terry, preferences
from analysis.errors import AnalysisError
from analysis.screening import Screening
from analysis.wording import count, listing, p_statement, signed
from mushra_app.formats.ratings import Ratings
from mushra_app.operations.reports import choices
from mushra_app.operations.reports.parts import Chart, Column, Finding, Section, Table

TITLE = "Preferences"


def section(ratings: Ratings, screening: Screening) -> Section:
    kept = screening.keep(ratings.table)
    pairs = preferences(kept)
    if pairs.empty:
        return Section(
            "preferences", TITLE, notes=["No judgement between two conditions is left to analyse."]
        )
    graded = {task for task, (_, high) in ratings.scales.items() if high > 1}
    strengths, notes = _strengths(kept, pairs)
    findings = [
        Finding(
            TITLE if len(ratings.methods) == 1 else f"{TITLE}, {task}",
            " ".join(_sentences(rows, task in graded, strengths[strengths["task"] == task])),
        )
        for task, rows in pairs.groupby("task", sort=False)
    ]
    methods = [
        "Preferences were averaged over all judgements of a pair, with a tie as half a vote.",
        choices.CLUSTERED,
    ]
    methods += ["The conditions were scaled by the Bradley-Terry model."] * (not strengths.empty)
    about = (
        "One subject's choices resemble each other, and so do those on one item. The intervals allow for "
        "both, so they hold for other subjects and items of the same kind. Repeated presentations count too."
    )
    charts, tables = _charts(pairs, graded, strengths), _tables(pairs, bool(graded), strengths)
    return Section("preferences", TITLE, findings, [about], charts, tables, notes, methods)


def _strengths(kept: pd.DataFrame, pairs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    tables, notes = [], []
    for task in pairs.loc[pairs.duplicated("task"), "task"].unique():
        try:
            tables.append(bradley_terry(kept[kept["task"] == task]).assign(task=task))
        except AnalysisError as error:
            notes.append(f"The {task} task has no Bradley-Terry scale. {error}")
        else:
            if tables[-1]["smoothed"].any():
                notes.append(
                    f"In the {task} task some conditions never lost to the others, so each pair was given "
                    "one tie more for the Bradley-Terry scale. The gaps may be wider than it shows."
                )
    if not tables:
        return pd.DataFrame(columns=["task"]), notes
    return pd.concat(tables).set_index("task").reset_index(), notes


def _sentences(pairs: pd.DataFrame, graded: bool, strengths: pd.DataFrame) -> list[str]:
    decided = pairs[pairs["p_holm"] < choices.ALPHA].sort_values("p_holm", kind="stable")
    if len(pairs) == 1:
        return [_of_pair(next(pairs.itertuples()), graded), *choices.scope(pairs)]
    verb = "shows" if len(decided) == 1 else "show"
    said = [f"Of {count(len(pairs), 'pair')}, {len(decided):,} {verb} a preference."]
    said += choices.first_few([_of_pair(row, graded) for row in decided.itertuples()])
    if len(strengths):
        ranked = (f"{row.condition} ({signed(f'{row.strength:.2f}')})" for row in strengths.itertuples())
        said.append(f"The Bradley-Terry strengths are {listing(ranked)}.")
    return [*said, *choices.scope(pairs)]


def _of_pair(row: Any, graded: bool) -> str:
    turned = row.mean < 0
    ahead, behind = (row.second, row.first) if turned else (row.first, row.second)
    if graded:
        value, low, high = (
            (-row.mean, -row.ci_high, -row.ci_low) if turned else (row.mean, row.ci_low, row.ci_high)
        )
        figure, ends = f"a mean grade of {value:z.2f}", f"{signed(f'{low:.2f}')} to {signed(f'{high:.2f}')}"
    else:
        shares = row.share, row.share_low, row.share_high
        value, low, high = (1 - shares[0], 1 - shares[2], 1 - shares[1]) if turned else shares
        figure, ends = f"{value:.0%} of {count(row.judgements, 'vote')}", f"{low:.0%} to {high:.0%}"
    if pd.isna(row.p):
        return f"{ahead} has {figure} against {behind}, which is too little for a test."
    grounds = f"(95% interval {ends}; {p_statement(row.p_holm)})"
    if row.p_holm < choices.ALPHA:
        return f"{ahead} is preferred to {behind}, with {figure} {grounds}."
    return f"No preference is shown between {ahead} and {behind}: {ahead} has {figure} {grounds}."


def _charts(pairs: pd.DataFrame, graded: set[str], strengths: pd.DataFrame) -> list[Chart]:
    shown, is_graded = choices.in_percent(pairs), pairs["task"].isin(graded)
    drawn = [
        (
            "preferences",
            "The share of the votes for the first of each pair, with 95% intervals.",
            shown[~is_graded],
            ("share", "share_low", "share_high"),
            "Votes for the first, %",
            50,
        ),
        (
            "comparison-grades",
            "The mean grade of the first of each pair against the second, with 95% intervals.",
            shown[is_graded],
            ("mean", "ci_low", "ci_high"),
            "Mean grade for the first",
            0,
        ),
        (
            "bradley-terry",
            "Bradley-Terry strengths, with 95% intervals.",
            strengths.rename(columns={"condition": "label"}),
            ("strength", "ci_low", "ci_high"),
            "Strength, log odds",
            0,
        ),
    ]
    return [choices.chart(*each) for each in drawn if len(each[2])]


def _tables(pairs: pd.DataFrame, graded: bool, strengths: pd.DataFrame) -> list[Table]:
    interval = Column("ci_low", "95% interval", ".2f", upper="ci_high")
    counts = {
        "subjects": "Subjects",
        "items": "Items",
        "for_first": "For first",
        "ties": "Ties",
        "for_second": "For second",
    }
    columns = [*choices.PAIR_COLUMNS, *(Column(key, heading, "d") for key, heading in counts.items())]
    columns += [Column("share", "Share", ".0%")]
    columns += (
        [Column("mean", "Mean grade", ".2f"), interval]
        if graded
        else [Column("share_low", "95% interval", ".0%", upper="share_high")]
    )
    caption = "Each pair's preference for its first condition. A tie is half a vote."
    tables = [Table("preferences", caption, pairs, [*columns, choices.P_HOLM], group=choices.grouping(pairs))]
    if len(strengths):
        columns = [Column("condition", "Condition"), Column("strength", "Strength", ".2f"), interval]
        caption = "Bradley-Terry strengths in log odds. A lead of 1 wins 73% of the votes."
        tables.append(Table("bradley-terry", caption, strengths, columns, group=choices.grouping(strengths)))
    return tables
