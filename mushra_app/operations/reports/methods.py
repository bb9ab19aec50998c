"""A methods paragraph for a paper. It describes only what this test and this analysis did."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from analysis.medians import RESAMPLES
from analysis.mixed.terms import TERMS
from analysis.paired import ALPHA
from analysis.results import Results
from analysis.screening import Screening
from analysis.screening.conduct import MAX_FAILED_PERCENT
from analysis.wording import count, effect_name, listing
from mushra_app import __version__
from mushra_app.operations.reports.procedure import procedure
from mushra_app.operations.reports.protocol import Protocol

SCREENING = {
    "mahalanobis": (
        "Subjects were post-screened on their scores for the hidden conditions, adapting Emiya et al. "
        "(2010): by the squared Mahalanobis distance of each subject's mean departures from the panel and "
        "their scatter, with a robust (Rousseeuw and van Zomeren, 1990) and regularised covariance, lower "
        "limits on the variances, and a cut-off at the 0.975 quantile of the χ² distribution"
    ),
    "bs1534": (
        "Subjects were post-screened by the rules of ITU-R BS.1534-3 (the hidden reference rated under 90% "
        "of the scale, or a mid-range anchor over 90%, in more than 15% of trials)"
    ),
}
_RULES = SCREENING | {
    "one_score": "Subjects were checked for giving one score throughout",
    "relation": "Each subject's scores were checked for a correlation with the other subjects'",
    "attention": (
        f"Subjects were checked for failing more than {MAX_FAILED_PERCENT}% of their attention checks"
    ),
}
_BS1534_PARTS = {
    "reference_failed": "the hidden reference rated under 90% of the scale",
    "mid_anchor_failed": "the mid-range anchor rated over 90% of the scale",
}


def methods_paragraph(results: Results, protocol: Protocol | None = None) -> str:
    protocol = protocol or Protocol()
    protocol = replace(protocol, scales={**results.scales, **protocol.scales})
    return paragraph(
        results.kept, results.screening, protocol, statistics(results), simulated=results.simulated
    )


def paragraph(
    kept: pd.DataFrame,
    screening: Screening,
    protocol: Protocol,
    analyses: Iterable[str],
    *,
    simulated: bool,
    rules: Mapping[str, str] | None = None,
) -> str:
    """`kept` are the first presentations that were analysed, and `rules` describe further screening rules."""
    return " ".join(
        [
            *["These ratings are simulated."] * simulated,
            *procedure(kept, len(screening.table), protocol),
            *_screening(screening, _RULES | dict(rules or {})),
            f"The {count(len(kept), 'rating')} of {count(kept['subject'].nunique(), 'subject')} "
            f"{'was' if len(kept) == 1 else 'were'} analysed.",
            *analyses,
            f"The significance level was {ALPHA}. The analysis was run with mushra-lab {__version__}.",
        ]
    )


def _screening(screening: Screening, rules: dict[str, str]) -> Iterator[str]:
    table = screening.table
    by_hand = table["reason"].str.startswith("Excluded by the experimenter")
    if by_hand.any():
        yield f"The experimenter excluded {count(by_hand.sum(), 'subject')}."
    if screening.method == "none" or not screening.flagged_by:
        yield "No statistical post-screening was applied."
        return
    applied = [text for column, text in _BS1534_PARTS.items() if column in table]
    if len(applied) == 1:
        rules["bs1534"] = (
            f"Subjects were post-screened by one rule of ITU-R BS.1534-3 ({applied[0]} in more than 15% of "
            "trials)"
        )
    for rule, flagged in screening.flagged_by.items():
        yield f"{rules[rule]}; this flagged {count(len(flagged), 'subject') if flagged else 'nobody'}."
    if not screening.ran:
        yield "No statistical post-screening on a hidden reference or anchors was applied."
    restored = (table["flagged"] & ~table["excluded"]).sum()
    if restored:
        yield f"The experimenter kept {restored} of those flagged; any others were excluded."
    elif table["flagged"].any():
        yield "Those flagged were excluded."


def statistics(results: Results) -> Iterator[str]:
    """The sentences on the statistics of the scored tasks."""
    if not all(map(results.shares_items, results.tasks)):
        yield "Not every system occurred in every item."
    if len(results.kept) < len(results.sounds) * results.kept["subject"].nunique():
        yield "Not every subject rated every sound; nothing was imputed."
    if results.subjects["repeats"].any():
        yield "Repeated trials served only to measure consistency."
    yield from _model(results)
    yield from _these_items(results)
    yield from _anova(results)


def _model(results: Results) -> Iterator[str]:
    variances = results.model.variances.set_index("task")[list(TERMS[:-1])]
    fitted = results.model.variances.set_index("task")["residual"].notna()
    alike: dict[tuple[str, ...], list[str]] = {}
    for task, row in variances[fitted].iterrows():
        terms = tuple(effect_name(term).replace("condition", "system") for term in row.dropna().index)
        alike.setdefault(terms, []).append(str(task))
    for terms, tasks in alike.items():
        where = (
            " of each task" * (len(tasks) > 1)
            if len(tasks) == len(results.tasks)
            else f" in {listing(tasks, 20)}"
        )
        random = f" and random intercepts for {listing(terms)}" if terms else ""
        yield (
            f"The systems' scores{where} were fitted by a linear {'mixed ' * bool(terms)}model (REML), with "
            f"a fixed effect of system{random}."
        )
    if results.model.pairs["p"].notna().any():
        yield (
            "Its means carry 95% intervals, and its pairs of systems were compared by two-sided t tests with "
            "Satterthwaite's degrees of freedom and Holm's correction within each task."
        )


def _these_items(results: Results) -> Iterator[str]:
    parts = [
        "Student intervals of the subjects' means" * bool(results.summary["ci_low"].notna().any()),
        f"percentile intervals of medians from {RESAMPLES:,} bootstrap resamples of subjects"
        * bool(results.summary["median_ci_low"].notna().any()),
        "paired t and Wilcoxon signed-rank tests with Holm's correction" * bool(len(results.system_pairs)),
        "Friedman tests" * bool(len(results.friedman)),
    ]
    if any(parts):
        yield f"Further statistics hold for these items only: {listing(filter(None, parts))}."


def _anova(results: Results) -> Iterator[str]:
    anova, design = results.anova, results.anova.design
    if design is None or anova.table["F"].isna().all():
        return
    factors = [f"{listing(design.within)} within subjects"] if design.within else []
    grouped = design.between in set(anova.table["effect"])
    if grouped:
        sizes = [f"{name}: {(design.groups == code).sum()}" for code, name in enumerate(design.group_names)]
        factors.append(f"{design.between} between subjects ({', '.join(sizes)})")
    subsets = design.subsets and "item" in design.within
    kind = "one-way" if not design.within else "mixed" if grouped else "repeated-measures"
    scores = "the systems' scores" if anova.systems_only or results.hidden.empty else "all conditions"
    yield (
        f"A {kind} ANOVA "
        f"({'type III sums of squares, ' * (not subsets)}{count(len(design.scores), 'subject')}) of "
        f"{scores} had the factor{'s' * (len(design.within) + grouped > 1)} {', and '.join(factors)}."
    )
    if len(anova.sphericity):
        yield "Its p values carry the Greenhouse–Geisser correction for non-sphericity."
    if subsets:
        yield (
            "Because subjects rated subsets of the items, it was an intra-block analysis: items were "
            "compared within subjects, and the other effects were adjusted for them."
        )
