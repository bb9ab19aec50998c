"""The tables and figures of the analysis report, with their captions."""

import pandas as pd

from analysis.figures import grids, means
from analysis.figures.subjects import screening_figure
from analysis.results import Results
from analysis.wording import decimals, effect_name, p_value
from mushra_app.operations.reports.parts import Chart, Column, Table

CHART_NAMES = ("anchors", "systems", "items", "pairs", "screening")
TABLE_NAMES = (
    *("summary", "sounds", "interval-widths", "comparisons", "friedman"),
    *("screening", "agreement", "anova", "sphericity"),
)
TASK = Column("task", "Task")
SUBJECTS = Column("subjects", "Subjects", "d")


def charts(results: Results) -> list[Chart]:
    dots = " Grey dots are single subjects' means." * means.shows_subjects(results)
    found = []
    if len(results.hidden):
        caption = "The hidden reference and the anchors: means with 95% intervals over subjects."
        remarks = dots + _remarks(results.hidden, results)
        found.append(Chart("anchors", caption + remarks, means.anchors_figure(results)))
    if len(results.systems):
        caption = "The systems: means with 95% intervals over subjects."
        remarks = dots + _remarks(results.systems, results)
        found.append(Chart("systems", caption + remarks, means.systems_figure(results)))
    if grids.can_draw_items(results):
        gaps = " A blank cell was not rated." * (not all(map(results.shares_items, results.tasks)))
        found.append(
            Chart("items", f"Each system's mean score in each item.{gaps}", grids.items_figure(results))
        )
    if grids.can_draw_pairs(results):
        caption = (
            "Which systems differ: the row's system against the column's, on the items they share (paired t "
            "tests with Holm's correction). Any numbers are mean differences. A blank pair was not compared."
        )
        found.append(Chart("pairs", caption, grids.pairs_figure(results)))
    if results.screening.ran:
        caption = "Screening: each subject against the cut-off, from the hidden conditions' scores only."
        found.append(Chart("screening", caption, screening_figure(results.screening)))
    return found


def _remarks(rows: pd.DataFrame, results: Results) -> str:
    items = rows["task"].map(results.kept.groupby("task")["item"].nunique())
    partial = " In brackets: the number of items behind a mean." * bool((rows["items"] < items).any())
    cut = f" The first {means.MAX_ROWS} of a task are shown." * bool(
        rows["task"].value_counts().max() > means.MAX_ROWS
    )
    return partial + cut


def tables(results: Results) -> list[Table]:
    score = f".{decimals(results.scale)}f"
    group = "task" if len(results.tasks) > 1 else None
    return [
        *_estimates(results, score, group),
        *_differences(results, score, group),
        *_subjects(results, score),
        *_anova(results),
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
    ranked = pd.concat(
        part.sort_values("mean", ascending=False, kind="stable")
        for _, part in results.summary.groupby("task", sort=False)
    )
    return [
        Table(
            "summary",
            "Scores by condition. The mean is that of the subjects' own means, with Student's interval. The "
            "median and quartiles are those of all ratings; the median's interval resamples whole subjects.",
            results.summary,
            [condition, Column("items", "Items", "d"), *figures],
            shown=ranked,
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
            "within the task. The effect sizes are Cohen's dz and the rank-biserial correlation r.",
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
            shown=results.system_pairs,
            group=group,
        ),
        Table(
            "friedman",
            "Friedman tests of the systems, one for each set of items that have the same systems. Kendall's "
            "W runs from 0 to 1, where all subjects rank the systems alike.",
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


def _subjects(results: Results, score: str) -> list[Table]:
    subjects = results.subjects
    optional = [
        Column("distance", "Distance", ".1f"),
        Column("cutoff", "Cut-off", ".1f"),
        Column("reference_failed", "Reference too low", ".0%"),
        Column("mid_anchor_failed", "Mid anchor too high", ".0%"),
        Column("agreement_r", "r with others", ".2f"),
        Column("repeat_change", "Change on repeat", score),
        Column("repeat_r", "r on repeat", ".2f"),
    ]
    shown = subjects.assign(status=subjects["excluded"].map({True: "excluded", False: "kept"}))
    return [
        Table(
            "screening",
            "The subjects. Correlations (r) with the other kept subjects' means, and with a subject's own "
            "first scores in any repeated trials, use the systems' sounds and exclude nobody.",
            subjects,
            [
                Column("subject", "Subject"),
                Column("status", "Status"),
                Column("trials", "Trials", "d"),
                *(column for column in optional if column.key in shown and shown[column.key].notna().any()),
            ],
            shown=shown.sort_values("excluded", ascending=False, kind="stable"),
        ),
        Table(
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
        ),
    ]


def _anova(results: Results) -> list[Table]:
    anova, effect = results.anova, Column("effect", "Effect")
    effects, sphericity = (
        table.assign(effect=table["effect"].map(effect_name)) for table in (anova.table, anova.sphericity)
    )
    return [
        Table(
            "anova",
            "Analysis of variance, with type III sums of squares. GG and HF are the Greenhouse–Geisser and "
            "Huynh–Feldt corrections; the degrees of freedom are shown uncorrected.",
            anova.table,
            [
                effect,
                Column("df1", "df1", "d"),
                Column("df2", "df2", "d"),
                Column("F", "F", ".2f"),
                Column("p", "p", p_value),
                Column("p_gg", "p (GG)", p_value),
                Column("p_hf", "p (HF)", p_value),
                Column("partial_eta2", "Partial η²", ".3f"),
            ],
            shown=effects,
        ),
        Table(
            "sphericity",
            "Mauchly's test of sphericity, and the factors ε by which the corrections multiply the degrees "
            "of freedom.",
            anova.sphericity,
            [
                effect,
                Column("mauchly_w", "Mauchly's W", lambda w: "< 0.001" if w < 0.001 else f"{w:.3f}"),
                Column("mauchly_p", "p", p_value),
                Column("epsilon_gg", "ε (GG)", ".3f"),
                Column("epsilon_hf", "ε (HF)", ".3f"),
            ],
            shown=sphericity,
        ),
    ]
