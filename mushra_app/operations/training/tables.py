"""The tables of the training report."""

from collections.abc import Iterator, Sequence

import pandas as pd

from analysis.training.front_end import FrontEndSearch
from analysis.training.global_score import GlobalScore
from analysis.training.quality import QualityResult
from analysis.training.tasks import TaskResult
from mushra_app.operations.reports.parts import Column, Table
from mushra_app.operations.training.findings import Findings
from mushra_app.operations.training.tasks import is_outside
from sepmetrics.mapping import QUALITY, SCORES, score_name
from sepmetrics.quality.weights import WEIGHTED, shipped_weights

TABLE_NAMES = (
    *("accuracy", "networks", "predictions", "studies", "quality-weights"),
    *(f"validation-{task}" for task in SCORES),
    *(f"compare-{what}" for what in ("features", "networks", "measures", "front-ends", "sigmoids")),
    *(f"global-{what}" for what in ("inputs", "schemes", "subjects", "sigmoids")),
)

_TASK = Column("task", "Task")
_CRITERIA = [Column(name, name.capitalize(), ".2f") for name in ("accuracy", "monotonicity", "consistency")]
_SIGMOIDS = Column("sigmoids", "Sigmoids", "d")
_COMPARED = [*_CRITERIA, Column("accuracy_of_means", "Accuracy, means", ".2f")]
_SCHEMES = {"item": "new items", "subject": "new subjects", "both": "new items and subjects"}
_PREDICTORS = {
    "honest": "Honest",
    "optimistic": "Optimistic",
    "published": "Published",
    "bound": "Bound",
}
_SOUNDS = {
    "estimates": "Real estimates",
    "all": "With anchors and the hidden reference",
    "anchors": "Anchors alone",
}
_HOW = "on real estimates of withheld items, against single ratings unless it says means"


def part_name(kind: str, score: str) -> str:
    """Of a score's own table or figure. Those of PEASS's scores are named after their tasks."""
    return f"{kind}-{next((task for task in SCORES if SCORES[task] == score), score)}"


def is_table(name: str) -> bool:
    """Whether a training report may have a table of this name."""
    return name in TABLE_NAMES or (name.startswith("validation-") and name.endswith("_score"))


def report_tables(findings: Findings) -> list[Table]:
    results = findings.results
    sounds = pd.concat(
        result.sounds.assign(task=part_name("", score)[1:]) for score, result in findings.scores().items()
    )
    columns = [
        Column("item", "Item"),
        Column("condition", "Condition"),
        Column("score", "Mean rating", ".1f"),
    ]
    columns += [Column("predicted", "New, item withheld", ".1f"), Column("published", "Published", ".1f")]
    tables = [
        _headline(results),
        _studies(findings),
        *([_quality_weights(findings.quality)] if findings.quality else ()),
        _chosen(results),
        *map(_validation, results),
        Table("predictions", "Each sound's mean rating and scores.", sounds, columns, group="task"),
        *_comparisons(findings),
        *(_global_score(findings.global_score) if findings.global_score else ()),
        *([_front_end(findings.front_end)] if findings.front_end else ()),
    ]
    return [table for table in tables if len(table.frame)]


def _headline(results: Sequence[TaskResult]) -> Table:
    views = {"means": "item", "ratings": "both"}
    table = pd.DataFrame(
        {
            "against": against,
            "scheme": scheme,
            "task": result.dataset.task,
            "score": score_name(result.dataset.task),
        }
        | {"estimates": result.dataset.counts()["estimates"]}
        | {name: result.accuracy(name, scheme, against) for name in _PREDICTORS}
        for against, scheme in views.items()
        for result in results
    )
    columns = [_TASK, Column("score", "Score"), Column("estimates", "Estimates", "d")]
    columns += [Column(name, heading, ".2f") for name, heading in _PREDICTORS.items()]
    headings = {
        "means": "Against mean ratings, item withheld",
        "ratings": "Against single ratings, item and subject withheld",
    }
    caption = (
        "Accuracy (Pearson's r) on real estimates. Honest and optimistic are figures of the new mapping."
    )
    return Table("accuracy", caption, table, columns, table.replace({"against": headings}), "against")


def _studies(findings: Findings) -> Table:
    table = pd.concat(result.studies.assign(score=score) for score, result in findings.scores().items())
    several = bool(table["study"].any())
    headings = {
        "item_withheld": "Item withheld",
        "study_withheld": "Study withheld",
        "rival": "Before training",
    }
    columns = [Column("study", "Study")] if several else [Column("score", "Score")]
    columns += [
        Column("estimates", "Estimates", "d"),
        Column("offset", "Offset", ".0f"),
        Column("scale", "Scale", ".2f"),
    ]
    for key, heading in headings.items():
        if several or key != "study_withheld":
            columns += [Column(key, heading, ".2f"), Column(f"{key}_within_item", "In an item", ".2f")]
    caption = (
        "Pearson's r with the mean ratings of real estimates, each followed by the mean Spearman correlation "
        "within an item. A rating is about the offset plus the scale times the new score."
    )
    return Table(
        "studies",
        caption,
        table,
        [*columns, Column("bound", "Bound", ".2f")],
        group="score" if several else None,
    )


def _quality_weights(result: QualityResult) -> Table:
    table = pd.DataFrame(
        {"feature": WEIGHTED, "new": result.weights.shares, "shipped": shipped_weights().shares}
    )
    columns = [Column("feature", "Feature"), Column("new", "New", ".2f"), Column("shipped", "Shipped", ".2f")]
    return Table("quality-weights", f"The weights of the score {QUALITY} in mapping.json.", table, columns)


def _chosen(results: Sequence[TaskResult]) -> Table:
    rows = []
    for result in results:
        chosen = result.chosen
        alike = sum(folds for other, folds in result.choices.items() if other.features == chosen.features)
        signed = (
            f"{name} ↑" if rising else name
            for name, rising in zip(chosen.features, chosen.rising, strict=True)
        )
        rows.append(
            {"task": result.dataset.task, "features": ", ".join(signed), "network": chosen.network}
            | {
                "sigmoids": chosen.sigmoids,
                "penalty": chosen.penalty,
                "folds": f"{alike} of {result.folds['item']}",
            }
        )
    columns = [
        _TASK,
        Column("features", "Features"),
        Column("network", "Network"),
        Column("sigmoids", "K", "d"),
    ]
    columns += [Column("penalty", "Penalty", "g"), Column("folds", "Folds with these features", str)]
    caption = "The networks in mapping.json. The score can only rise with a feature marked ↑."
    return Table("networks", caption, pd.DataFrame(rows), columns)


def _validation(result: TaskResult) -> Table:
    task, keys = result.dataset.task, ["sounds", "predictor", "scheme"]
    single, means = (result.figures[result.figures["against"] == name] for name in ("ratings", "means"))
    shown = single.merge(means, on=keys, suffixes=("", "_of_means"))
    shown["label"] = [
        f"{_PREDICTORS[predictor]},\N{NBSP}{scheme}" if scheme else _PREDICTORS[predictor]
        for predictor, scheme in zip(shown["predictor"], shown["scheme"], strict=True)
    ]
    columns = [Column("label", "Figure, withheld"), *_CRITERIA]
    columns += [Column(f"{column.key}_of_means", f"{column.heading}, means", ".2f") for column in _CRITERIA]
    folds = ", ".join(f"{number} by {scheme}" for scheme, number in result.folds.items())
    caption = f"{score_name(task)} against single ratings, then against mean ratings. Folds: {folds}."
    return Table(
        part_name("validation", score_name(task)),
        caption,
        result.figures,
        columns,
        shown.replace({"sounds": _SOUNDS}),
        "sounds",
    )


def _comparisons(findings: Findings) -> Iterator[Table]:
    columns = [Column("family", "Kind"), Column("size", "Features", "d"), *_COMPARED]
    yield Table(
        "compare-features",
        f"Kinds and numbers of features, {_HOW}.",
        findings.features,
        columns,
        group="task",
    )
    columns = [Column("network", "Network"), *_COMPARED]
    caption = f"The networks of versions 1 and 2, with raw and log-mapped saliences, {_HOW}."
    yield Table("compare-networks", caption, findings.networks, columns, group="task")
    columns = [Column("inputs", "Features"), _SIGMOIDS, *_COMPARED]
    caption = (
        f"The chosen features with each number of sigmoids, {_HOW}. The features were chosen on all items."
    )
    yield Table("compare-sigmoids", caption, findings.sigmoids, columns, group="task")
    if len(measures := findings.measures):
        columns = [Column("measure", "Measure"), Column("estimates", "Estimates", "d"), *_COMPARED]
        columns.append(Column("raw_accuracy", "Unfitted r, means", ".2f"))
        ranked = measures.sort_values("accuracy", ascending=False).groupby("task", sort=False)
        every = pd.concat(ranked.get_group(task) for task in measures["task"].unique())
        best = every[(every.groupby("task").cumcount() < 8) | every["measure"].map(is_outside)]
        caption = f"The best and the outside measures, each fitted with one sigmoid, {_HOW}."
        yield Table("compare-measures", caption, measures, columns, best, "task")


def _global_score(found: GlobalScore) -> Iterator[Table]:
    caption = "The overall rating from each subset of specific ones: real estimates, new items and subjects."
    yield Table("global-inputs", caption, found.inputs, [Column("inputs", "Inputs"), *_CRITERIA])
    caption = "The overall rating from each subset of specific ones, by number of sigmoids: new items."
    yield Table("global-sigmoids", caption, found.sigmoids, [_SIGMOIDS, *_CRITERIA], group="inputs")
    shown = found.schemes.replace({"scheme": _SCHEMES, "sounds": _SOUNDS})
    caption = "The overall rating from all the specific ones, under each cross-validation."
    yield Table(
        "global-schemes", caption, found.schemes, [Column("scheme", "For"), *_CRITERIA], shown, "sounds"
    )
    columns = [
        Column("subject", "Subject"),
        Column("collective", "Collective", ".2f"),
        Column("individual", "Own", ".2f"),
    ]
    caption = "Each subject's accuracy on new items, with the collective network and with their own."
    yield Table("global-subjects", caption, found.subjects, columns)


def _front_end(found: FrontEndSearch) -> Table:
    table = found.table
    columns = [Column("setting", "Setting"), Column("network", "Network")]
    columns += [Column(task, score, ".3f") for task, score in SCORES.items() if task in table]
    columns += [
        Column("average", "Average", ".3f"),
        Column("kept", "Kept", lambda kept: "yes" if kept else ""),
    ]
    caption = (
        "Accuracy against mean ratings of withheld items, hidden conditions included, for each front end."
    )
    return Table("compare-front-ends", caption, table, columns, group="stage")
