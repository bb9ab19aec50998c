"""The report's section on `abx` tasks."""

from typing import Any

import pandas as pd

from analysis.choices import abx_panel, abx_subjects
from analysis.choices.judgements import PAIR
from analysis.screening import Screening
from analysis.wording import count, p_statement, p_value
from mushra_app.formats.ratings import Ratings
from mushra_app.operations.reports import choices
from mushra_app.operations.reports.parts import Column, Finding, Section, Table

TITLE = "ABX"
ABOUT = (
    "A subject who cannot tell two conditions apart is right half of the time. The panel's test treats the "
    "subjects and the items as samples. The exact test of all trials together asks less: whether anybody "
    "heard a difference in any item. Neither can show that two conditions sound the same, but the interval's "
    "upper end says how audible the difference can be at most. Repeated presentations count too."
)
METHODS = (
    "Each subject's ABX answers were tested against chance by a one-sided exact binomial test, and the "
    "panel's by a one-sided t test.",
    choices.CLUSTERED,
    "d′ is that of an unbiased observer with independent observations (Macmillan and Creelman, 2005).",
)


def section(ratings: Ratings, screening: Screening) -> Section:
    kept = screening.keep(ratings.table)
    subjects, panel = abx_subjects(kept), abx_panel(kept)
    if panel.empty:
        return Section("abx", TITLE, notes=["No ABX trial between two conditions is left to analyse."])
    heard = (subjects["p_holm"] < choices.ALPHA).groupby([subjects[key] for key in PAIR]).sum()
    panel = panel.join(heard.rename("subjects_above_chance"), on=PAIR)
    findings = [
        Finding(
            TITLE if len(ratings.methods) == 1 else f"{TITLE}, {task}",
            " ".join([*choices.first_few(list(map(_of_pair, rows.itertuples()))), *choices.scope(rows)]),
        )
        for task, rows in panel.groupby("task", sort=False)
    ]
    caption = "The share of right answers for each pair, with 95% intervals. Guessing gives 50%."
    columns = ("share", "share_low", "share_high")
    chart = choices.chart("abx", caption, choices.in_percent(panel), columns, "Right answers, %", 50)
    return Section("abx", TITLE, findings, [ABOUT], [chart], _tables(panel, subjects), methods=METHODS)


def _of_pair(row: Any) -> str:
    figures = f"{row.correct:,} of {count(row.trials, 'answer')} right, {row.share:.0%}"
    if not pd.isna(row.p):
        figures += f" (95% interval {row.share_low:.0%} to {row.share_high:.0%}; d′ = {row.d_prime:.2f})"
    pair, anyone = f"{row.first} and {row.second}", p_statement(row.p_anyone_holm)
    if row.subjects == row.items == 1:
        verdict = "were told apart" if row.p_anyone_holm < choices.ALPHA else "were not shown to differ"
        return f"{pair} {verdict}: {figures}, exact {anyone}."
    alone = f" Tested alone, {row.subjects_above_chance:,} of {count(row.subjects, 'subject')} beat chance."
    if row.p_holm < choices.ALPHA:
        return f"{pair} can be told apart: {figures}, {p_statement(row.p_holm)}.{alone}"
    if row.p_anyone_holm < choices.ALPHA or row.subjects_above_chance:
        return (
            f"{pair} were told apart by some subjects or in some items, but that is not shown for others of "
            f"their kind: {figures}, {p_statement(row.p_holm)}; over all trials, exact {anyone}.{alone}"
        )
    return f"{pair} were not shown to differ: {figures}, {p_statement(row.p_holm)}."


def _tables(panel: pd.DataFrame, subjects: pd.DataFrame) -> list[Table]:
    counts = [
        Column("trials", "Trials", "d"),
        Column("correct", "Right", "d"),
        Column("share", "Share", ".0%"),
    ]
    sensitivity, group = Column("d_prime", "d′", ".2f"), choices.grouping(panel)
    whole = [*choices.PAIR_COLUMNS, Column("subjects", "Subjects", "d"), *counts]
    whole += [Column("share_low", "95% interval", ".0%", upper="share_high"), sensitivity, choices.P_HOLM]
    whole += [Column("p_anyone_holm", "Exact p, all trials", p_value)]
    each = [*choices.PAIR_COLUMNS, Column("subject", "Subject"), *counts, sensitivity]
    each += [Column("p", "Exact p", p_value), choices.P_HOLM]
    caption = "Each subject's ABX answers. Holm's correction is for the subjects of a pair."
    return [
        Table("abx", "The panel's ABX answers, tested against chance.", panel, whole, group=group),
        Table("abx-subjects", caption, subjects, each, group=group),
    ]
