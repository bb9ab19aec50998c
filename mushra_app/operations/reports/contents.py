"""The tables and figures of the analysis report, with their captions."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from analysis.figures import grids, means
from analysis.figures.style import COLUMN_INCHES, WIDTH_INCHES
from analysis.figures.subjects import screening_figure
from analysis.mixed.tables import PAIR_COLUMNS
from analysis.mixed.terms import TERMS
from analysis.results import Results
from analysis.wording import decimals, effect_name, p_value
from mushra_app.operations.reports.parts import Chart, Column, Table

CHART_NAMES = ("anchors", "systems", "items", "pairs", "screening")
TABLE_NAMES = (
    *("means", "mixed", "variances", "summary", "sounds", "interval-widths", "comparisons", "friedman"),
    *("screening", "agreement", "anova", "sphericity"),
)
MAX_DRAWN_TASKS = 20
TASK = Column("task", "Task")
SUBJECTS = Column("subjects", "Subjects", "d")
THESE_ITEMS = " This holds for other subjects hearing these items only."


def charts(results: Results) -> list[Chart]:
    cut = f" The first {MAX_DRAWN_TASKS} tasks are shown." * (len(results.tasks) > MAX_DRAWN_TASKS)
    results = _of_tasks(results, results.tasks[:MAX_DRAWN_TASKS])

    def chart(name: str, caption: str, draw: Callable[..., Figure], of: object = results) -> Chart:
        return Chart(name, caption + cut * (of is results), draw(of, WIDTH_INCHES), draw(of, COLUMN_INCHES))

    dots = " Grey dots are single subjects' means." * means.shows_subjects(results)
    intervals = f"means with 95% intervals, from the mixed model. {_scope(results)}"
    found = []
    if len(results.hidden):
        caption = f"The hidden reference and the anchors: {intervals}"
        found.append(
            chart("anchors", caption + dots + _remarks(results.hidden, results), means.anchors_figure)
        )
    if len(results.systems):
        squares = " Squares are the hidden reference and the anchors." * bool(len(results.hidden))
        caption = f"The systems: {intervals}{squares}{dots}{_remarks(results.systems, results)}"
        found.append(chart("systems", caption, means.systems_figure))
    if grids.can_draw_items(results):
        gaps = " A blank cell was not rated." * (not all(map(results.shares_items, results.tasks)))
        found.append(chart("items", f"Each system's mean score in each item.{gaps}", grids.items_figure))
    if grids.can_draw_pairs(results):
        caption = (
            "Which systems differ: the row's system against the column's, by the mixed model with Holm's "
            "correction. Any numbers are the differences of its means."
        )
        found.append(chart("pairs", caption, grids.pairs_figure))
    if results.screening.ran:
        caption = (
            "Screening: each subject against the cut-off, from the hidden conditions' scores only. A subject "
            "under it may be excluded for another reason."
        )
        found.append(chart("screening", caption, screening_figure, results.screening))
    return found


def _of_tasks(results: Results, tasks: list[str]) -> Results:
    """The results, with only these tasks in the tables from which figures are drawn."""

    def rows(of: object, *names: str) -> dict[str, Any]:
        return {name: (table := getattr(of, name))[table["task"].isin(tasks)] for name in names}

    model = replace(results.model, **rows(results.model, "means", "pairs", "variances"))
    return replace(results, model=model, **rows(results, "kept", "summary", "sounds"))


def _scope(results: Results) -> str:
    variances = results.model.variances
    if variances[["over_subjects", "over_items"]].all(axis=None):
        return "They allow for the choice of both subjects and items."
    return "They allow for the choice of subjects and of items only where a system has several."


def _remarks(rows: pd.DataFrame, results: Results) -> str:
    items = rows["task"].map(results.kept.groupby("task")["item"].nunique())
    partial = " In brackets: the number of items behind a mean." * bool((rows["items"] < items).any())
    cut = f" The first {means.MAX_ROWS} of a task are shown." * bool(
        rows["task"].value_counts().max() > means.MAX_ROWS
    )
    return partial + cut


def tables(results: Results) -> list[Table]:
    score = f".{max(map(decimals, results.scales.values()))}f"
    group = "task" if len(results.tasks) > 1 else None
    return [
        *_model(results, score, group),
        *_estimates(results, score, group),
        *_differences(results, score, group),
        screening_table(results.subjects, score),
        _agreement(results),
        *_anova(results),
    ]


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    parts = table.groupby("task", sort=False)
    return pd.concat(part.sort_values("mean", ascending=False, kind="stable") for _, part in parts)


def _model(results: Results, score: str, group: str | None) -> list[Table]:
    model, interval = results.model, Column("ci_low", "95% interval", score, upper="ci_high")
    deviations = model.variances.assign(
        **{term: model.variances[term].astype(float) ** 0.5 for term in TERMS}
    )
    return [
        Table(
            "means",
            f"The mixed model's means, with 95% intervals. {_scope(results)}",
            model.means,
            [
                Column("condition", "Condition"),
                Column("items", "Items", "d"),
                Column("mean", "Mean", score),
                interval,
            ],
            shown=_ranked(model.means),
            group=group,
        ),
        Table(
            "mixed",
            "Every pair of systems by the mixed model: the first minus the second, with Satterthwaite's "
            "degrees of freedom. p has Holm's correction within the task; the intervals have none. "
            f"{_scope(results)}",
            model.pairs[PAIR_COLUMNS],
            [
                Column("first", "First"),
                Column("second", "Second"),
                Column("difference", "Difference", score),
                interval,
                Column("df", "df", ".1f"),
                Column("p_holm", "p (Holm)", p_value),
            ],
            shown=model.pairs,
            group=group,
        ),
        Table(
            "variances",
            "Where the systems' scores vary: the standard deviation of each random term of the mixed "
            "model. The file has their squares. A dash marks a term that this design cannot estimate by "
            "itself.",
            model.variances,
            [
                TASK,
                *(
                    Column(term, effect_name(term).replace("condition", "system").capitalize(), score)
                    for term in TERMS
                ),
            ],
            shown=deviations,
        ),
    ]


def _estimates(results: Results, score: str, group: str | None) -> list[Table]:
    figures = [
        SUBJECTS,
        Column("mean", "Mean", score),
        Column("ci_low", "95% interval", score, upper="ci_high"),
        Column("median", "Median", score),
        Column("median_ci_low", "95% interval", score, upper="median_ci_high"),
        Column("q1", "Quartiles", score, upper="q3"),
    ]
    condition = Column("condition", "Condition")
    return [
        Table(
            "summary",
            "Scores by condition. The mean is that of the subjects' own means, with Student's interval. The "
            "median and quartiles are those of all ratings; the median's interval resamples whole subjects."
            + THESE_ITEMS,
            results.summary,
            [condition, Column("items", "Items", "d"), *figures],
            shown=_ranked(results.summary),
            group=group,
        ),
        Table(
            "sounds",
            "Scores by sound.",
            results.sounds,
            [Column("item", "Item"), condition, *figures],
            group=group,
        ),
        Table(
            "interval-widths",
            "Half-widths of the 95% intervals of the systems' sounds, each over subjects.",
            results.widths,
            [
                TASK,
                Column("sounds", "Sounds", "d"),
                *(
                    Column(key, key.capitalize(), lambda width: f"±{width:{score}}")
                    for key in ("minimum", "average", "maximum")
                ),
            ],
        ),
    ]


def _differences(results: Results, score: str, group: str | None) -> list[Table]:
    return [
        Table(
            "comparisons",
            "Paired comparisons of systems on the items they share. Both p values have Holm's correction "
            "within the task. The effect sizes are Cohen's dz and the rank-biserial correlation r."
            + THESE_ITEMS,
            results.comparisons,
            [
                Column("higher", "Higher"),
                Column("lower", "Lower"),
                Column("items", "Items", "d"),
                SUBJECTS,
                Column("difference", "Difference", score),
                Column("ci_low", "95% interval", score, upper="ci_high"),
                Column("dz", "dz", ".2f"),
                Column("p_holm", "p (t test)", p_value),
                Column("rank_biserial", "r", ".2f"),
                Column("wilcoxon_p_holm", "p (Wilcoxon)", p_value),
            ],
            shown=results.system_pairs[~results.system_pairs["contradicted"]],
            group=group,
        ),
        Table(
            "friedman",
            "Friedman tests of the systems, one for each set of items that have the same systems. Kendall's "
            "W runs from 0 to 1, where all subjects rank the systems alike." + THESE_ITEMS,
            results.friedman,
            [
                TASK,
                Column("items", "Items"),
                Column("systems", "Systems", "d"),
                SUBJECTS,
                Column("chi2", "χ²", ".1f"),
                Column("df", "df", "d"),
                Column("p_holm", "p (Holm)", p_value),
                Column("kendall_w", "W", ".2f"),
            ],
        ),
    ]


def screening_table(subjects: pd.DataFrame, score: str) -> Table:
    optional = [
        Column("trials", "Trials", "d"),
        Column("distance", "Distance", ".1f"),
        Column("cutoff", "Cut-off", ".1f"),
        Column("reference_failed", "Reference too low", ".0%"),
        Column("mid_anchor_failed", "Mid anchor too high", ".0%"),
        Column("attention_failed", "Checks failed", ".0f"),
        Column("seconds_a_sound", "Seconds a sound", ".1f"),
        Column("agreement_r", "r with others", ".2f"),
        Column("repeat_change", "Change on repeat", score),
        Column("repeat_r", "r on repeat", ".2f"),
    ]
    shown = subjects.assign(status=subjects["excluded"].map({True: "excluded", False: "kept"}))
    return Table(
        "screening",
        "The subjects. Correlations (r) with the other kept subjects' means, and with a subject's own "
        "first scores in any repeated trials, use the systems' sounds and exclude nobody.",
        subjects,
        [
            Column("subject", "Subject"),
            Column("status", "Status"),
            *(column for column in optional if column.key in shown and shown[column.key].notna().any()),
        ],
        shown=shown.sort_values("excluded", ascending=False, kind="stable"),
    )


def _agreement(results: Results) -> Table:
    return Table(
        "agreement",
        "Agreement on the systems' sounds: Krippendorff's α, the median correlation of a subject with "
        "the others, and the intraclass correlations of one subject and of the panel's mean, from the "
        "subjects who rated every sound.",
        results.agreement,
        [
            TASK,
            SUBJECTS,
            Column("alpha", "α", ".2f"),
            Column("median_r", "Median r", ".2f"),
            Column("icc_subjects", "Rated all", "d"),
            Column("icc_single", "ICC(2,1)", ".2f"),
            Column("icc_mean", "ICC(2,k)", ".2f"),
        ],
    )


def _anova(results: Results) -> list[Table]:
    anova, effect = results.anova, Column("effect", "Effect")
    effects, sphericity = (
        table.assign(effect=table["effect"].map(effect_name)) for table in (anova.table, anova.sphericity)
    )
    return [
        Table(
            "anova",
            "Analysis of variance. p has the Greenhouse–Geisser correction (GG); the degrees of freedom are "
            "shown uncorrected." + THESE_ITEMS,
            anova.table,
            [
                effect,
                Column("df1", "df1", "d"),
                Column("df2", "df2", "d"),
                Column("F", "F", ".2f"),
                Column("p_gg", "p (GG)", p_value),
                Column("partial_eta2", "Partial η²", ".3f"),
            ],
            shown=effects,
        ),
        Table(
            "sphericity",
            "Sphericity: Mauchly's W, and the factors ε by which the Greenhouse–Geisser and Huynh–Feldt "
            "corrections multiply the degrees of freedom. Each is 1 where sphericity holds.",
            anova.sphericity,
            [
                effect,
                Column("mauchly_w", "Mauchly's W", lambda w: "< 0.001" if w < 0.001 else f"{w:.3f}"),
                Column("epsilon_gg", "ε (GG)", ".3f"),
                Column("epsilon_hf", "ε (HF)", ".3f"),
            ],
            shown=sphericity,
        ),
    ]
