"""A methods paragraph for a paper. It describes only what this analysis did."""

from collections.abc import Iterator

from analysis.medians import RESAMPLES
from analysis.paired import ALPHA
from analysis.ratings import REFERENCE
from analysis.results import Results
from analysis.wording import count, listing
from mushra_app import __version__

SCREENING = {
    "mahalanobis": (
        "Subjects were post-screened on their scores for the hidden conditions only, following Emiya et al. "
        "(2010), by the squared Mahalanobis distance of each subject's mean departures from the panel and "
        "their scatter, with a robust (Rousseeuw and van Zomeren, 1990) and regularised covariance and a "
        "cut-off at the 0.975 quantile of the χ² distribution"
    ),
    "bs1534": (
        "Subjects were post-screened by the rules of ITU-R BS.1534-3 (the hidden reference rated under 90% "
        "of the scale, or a mid-range anchor over 90%, in more than 15% of trials)"
    ),
}


def methods_paragraph(results: Results) -> str:
    steps = (_design(results), _screening(results), _estimates(results), _anova(results))
    closing = f"The significance level was {ALPHA}. The analysis was run with mushra-lab {__version__}."
    return " ".join([*(sentence for step in steps for sentence in step), closing])


def _design(results: Results) -> Iterator[str]:
    if results.simulated:
        yield "These ratings are simulated."
    hidden = set(results.hidden["condition"])
    conditions = [
        count(results.systems["condition"].nunique(), "system") if len(results.systems) else "",
        "a hidden reference" if REFERENCE in hidden else "",
        count(len(hidden - {REFERENCE}), "anchor") if hidden - {REFERENCE} else "",
    ]
    tasks = f" in {len(results.tasks)} tasks ({listing(results.tasks)})" if len(results.tasks) > 1 else ""
    yield (
        f"A panel of {count(len(results.subjects), 'subject')} rated {listing(filter(None, conditions))} on "
        f"{count(results.kept['item'].nunique(), 'item')}{tasks}, on a scale from {results.scale[0]:g} to "
        f"{results.scale[1]:g}."
    )
    if not all(map(results.shares_items, results.tasks)):
        yield "Not every system occurred in every item."
    if len(results.kept) < len(results.sounds) * results.kept["subject"].nunique():
        yield "Not every subject rated every sound; nothing was imputed."
    if results.subjects["repeats"].any():
        yield "Repeated trials served only to measure consistency."


def _screening(results: Results) -> Iterator[str]:
    table = results.subjects
    if results.screening.ran:
        flagged = count(table["flagged"].sum(), "subject") if table["flagged"].any() else "nobody"
        yield f"{SCREENING[results.screening.method]}; this flagged {flagged}."
    else:
        yield "No statistical post-screening was applied."
    restored = (table["flagged"] & ~table["excluded"]).sum()
    by_hand = (table["excluded"] & ~table["flagged"]).sum()
    if restored:
        yield f"The experimenter kept {restored} of them."
    if by_hand:
        yield f"The experimenter excluded {count(by_hand, 'subject')} for other reasons."
    yield f"The ratings of {count(results.kept['subject'].nunique(), 'subject')} were analysed."


def _estimates(results: Results) -> Iterator[str]:
    if results.summary["ci_low"].notna().any():
        yield "Scores were averaged within subjects, and means carry 95% Student intervals over subjects."
    if results.summary["median_ci_low"].notna().any():
        yield f"Medians carry 95% percentile intervals from {RESAMPLES:,} bootstrap resamples of subjects."
    if len(results.system_pairs):
        yield (
            "Systems were compared on the items they shared, by two-sided paired t tests and Wilcoxon "
            "signed-rank tests on each subject's mean difference, with Holm's correction within each task."
        )
    if len(results.friedman):
        yield "Friedman tests assessed overall differences between systems."


def _anova(results: Results) -> Iterator[str]:
    anova, design = results.anova, results.anova.design
    if design is None or anova.table.empty:
        return
    factors = [f"{listing(design.within)} within subjects"] if design.within else []
    if design.between:
        sizes = [f"{name}: {(design.groups == code).sum()}" for code, name in enumerate(design.group_names)]
        factors.append(f"{design.between} between subjects ({', '.join(sizes)})")
    kind = "one-way" if not design.within else "mixed" if design.between else "repeated-measures"
    scores = "the systems' scores" if anova.systems_only or results.hidden.empty else "all conditions"
    yield (
        f"A {kind} ANOVA (type III sums of squares, {count(len(design.scores), 'subject')}) of {scores} had "
        f"the factor{'s' * (len(design.within) + bool(design.between) > 1)} {', and '.join(factors)}."
    )
    if len(anova.sphericity):
        yield "Its p values carry the Greenhouse–Geisser correction for non-sphericity."
    if design.subsets and "item" in design.within:
        yield (
            "Because subjects rated subsets of the items, effects involving item were tested by an "
            "intra-block analysis, without a correction."
        )
