"""Which trials a study's settings make of its items, and what is wrong with that design.

A lineup is the conditions that one trial presents, before they are given their places on the page.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from mushra_app import limits
from mushra_app.quoting import names
from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.media import media_problems
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import REFERENCE, Settings
from mushra_app.studies.settings_file import FILE_NAME
from mushra_app.studies.tasks import AttentionCheck, Task

Lineup = tuple[str, ...]
Conditions = Mapping[str, Sequence[str]]
"""The conditions of each item, by its name."""

_PLAINEST_ANCHORS = ("anchor_lp35", "anchor_distortion", "anchor_artifacts", "anchor_interference")


def task_items(settings: Settings, task: Task, items: Iterable[str]) -> list[str]:
    """Those of `items` that the task's own trials use, in the order of its list if it has one."""
    if listed := task.item_names:
        present = set(items)
        return [name for name in listed if name in present]
    aside = {settings.volume_item, *(name for each in settings.tasks for name in each.set_aside)}
    return [name for name in items if name not in aside]


def lineups(task: Task, conditions: Sequence[str]) -> list[Lineup]:
    """Every trial that the task can make of an item."""
    if task.method in ("pair", "abx"):
        return [pair for pair in _pairs(task, conditions) if task.x in (None, *pair)]
    if task.method == "bs1116":
        impaired = _chosen(task, conditions) if task.conditions else _systems(conditions)
        return [(name, REFERENCE) for name in impaired if name != REFERENCE and REFERENCE in conditions]
    rated = _chosen(task, conditions)
    if task.hidden_reference is False:
        rated = [name for name in rated if name != REFERENCE]
    elif (task.hidden_reference or task.method == "mushra") and REFERENCE in set(conditions) - set(rated):
        rated.append(REFERENCE)
    return _pages(task, rated)


def check_lineups(task: Task, check: AttentionCheck, conditions: Sequence[str]) -> list[Lineup]:
    """The trials that can serve as this attention check on an item; none if their answer is not known."""
    if not {*(check.conditions or ()), *check.scores, *filter(None, [check.prefer])} <= set(conditions):
        return []
    if task.method in ("mushra", "rating"):
        return _scored_lineups(task, check, conditions)
    anchors = [name for name in (*_PLAINEST_ANCHORS, *conditions) if name in conditions and _is_anchor(name)]
    own = [name for name in conditions if not _is_anchor(name)]
    pair = check.conditions or (own if check.item and len(own) == 2 else [*anchors[:1], REFERENCE])
    known = check.prefer or task.x or (pair[0] if task.method == "abx" else REFERENCE)
    return [tuple(pair)] if len(set(pair) & set(conditions)) == len(pair) == 2 and known in pair else []


def largest_page(settings: Settings, item: str, conditions: Sequence[str]) -> int:
    """The most sounds of the item that one trial rates."""
    return max(
        (len(each) for task in settings.tasks_of(item) for each in lineups(task, conditions)), default=0
    )


def repeats(settings: Settings, task: Task) -> int:
    return settings.repeats if task.repeats is None else task.repeats


def distinct_trials(settings: Settings, task: Task, conditions: Conditions) -> int:
    """How many lineups one subject gets. Where items differ in that and are dealt out, it is the mean."""
    counts = [len(lineups(task, conditions[name])) for name in task_items(settings, task, conditions)]
    counts = [min(count, task.trials_per_item or count) for count in counts if count]
    heard = round(sum(counts) * settings.items_heard(len(counts)) / len(counts)) if counts else 0
    return min(heard, task.trials_per_subject or heard)


def task_trials(settings: Settings, task: Task, conditions: Conditions) -> int:
    """One subject's trials in a task, with repeats and attention checks, and without practice."""
    distinct = distinct_trials(settings, task, conditions)
    return distinct * task.presentations + min(distinct, repeats(settings, task)) + len(task.checks)


def trial_count(settings: Settings, conditions: Conditions) -> int:
    return sum(task_trials(settings, task, conditions) for task in settings.tasks)


def design_problems(study: StudyFolder, conditions: Conditions) -> list[Problem]:
    """Faults of the settings against the items. An item that `conditions` lacks has faults of its own."""
    settings, found = study.settings, media_problems(study)
    where = study.path / FILE_NAME
    known = {item.name for item in study.items}
    named = {f"the task {task.name!r}": [*task.item_names, *task.set_aside] for task in settings.tasks}
    for owner, listed in (named | {"`volume_item`": list(filter(None, [settings.volume_item]))}).items():
        if unknown := [name for name in dict.fromkeys(listed) if name not in known]:
            found.append(error(f"{where}: {owner} names {names(unknown)}, which is no item. Correct it."))
    if not conditions or known - conditions.keys():
        return found
    for task in settings.tasks:
        found += [
            Problem(problem.severity, f"{where}: {problem.message}")
            for problem in (
                *_task_problems(settings, task, conditions),
                *_check_problems(settings, task, conditions),
            )
        ]
    used = {name for task in settings.tasks for name in (*task_items(settings, task, known), *task.set_aside)}
    if unused := sorted(known - used - {settings.volume_item}):
        found.append(warning(f"{where}: no task lists {names(unused)}, so nobody hears it."))
    if (count := trial_count(settings, conditions)) > limits.MAX_SUBJECT_TRIALS:
        cause = f"each subject would get {count:,} trials; the limit is {limits.MAX_SUBJECT_TRIALS:,}"
        found.append(error(f"{where}: {cause}. Deal them out with `trials_per_subject`."))
    return list(dict.fromkeys(found))


def _task_problems(settings: Settings, task: Task, conditions: Conditions) -> Iterator[Problem]:
    title, items = f"the task {task.name!r}", task_items(settings, task, conditions)
    practice = [name for name in _practice_items(task) if name in conditions]
    present = {name for item in (*items, *practice) for name in conditions[item]}
    named = (task.versus, task.x, *(task.conditions or ()), *(name for pair in task.pairs for name in pair))
    if items and (unknown := [name for name in dict.fromkeys(filter(None, named)) if name not in present]):
        yield error(f"{title} names {names(unknown)}, but its items have only {names(sorted(present))}.")
        return
    if task.shows_reference and (bare := [n for n in (*items, *practice) if REFERENCE not in conditions[n]]):
        yield error(
            f"{title} plays a reference, and {names(bare)} has none. Add it, or say `reference: false`."
        )
        return
    empty = [name for name in items if not lineups(task, conditions[name])]
    lack = "two conditions to compare" if task.method in ("pair", "abx") else "a sound to rate"
    if len(empty) == len(items):
        yield error(f"{title} has no trials, because it has no item with {lack}.")
        return
    if empty:
        yield warning(f"{title} leaves out {names(empty)}, for want of {lack}.")
    if idle := [name for name in practice if not lineups(task, conditions[name])]:
        yield error(f"{title} cannot practise on {names(idle)}, for want of {lack}.")
    if (wanted := repeats(settings, task)) > (distinct := distinct_trials(settings, task, conditions)):
        unit = "items" if task.method == "mushra" else "different trials"
        yield error(
            f"`repeats` is {wanted}, but a subject hears only {distinct} {unit} in {title}. Lower it."
        )


def _check_problems(settings: Settings, task: Task, conditions: Conditions) -> Iterator[Problem]:
    remedy = {
        "mushra": "a reference among its rated sounds, or a `score`",
        "rating": "a reference, or a `score`",
        "pair": "a reference and an anchor, or two `conditions` and `prefer`",
    }.get(task.method, "a reference and an anchor, or two `conditions` that plainly differ")
    for check in task.checks:
        items = [check.item] if check.item else task_items(settings, task, conditions)
        usable = (
            check_lineups(task, check, conditions[name])
            and (REFERENCE in conditions[name] or not task.shows_reference)
            for name in items
            if name in conditions
        )
        if set(items) <= conditions.keys() and not any(usable):
            yield error(
                f"an attention check of the task {task.name!r} has no known answer. "
                f"Give it an `item` with {remedy}."
            )


def _practice_items(task: Task) -> tuple[str, ...]:
    return () if isinstance(task.practice, int) else task.practice


def _scored_lineups(task: Task, check: AttentionCheck, conditions: Sequence[str]) -> list[Lineup]:
    if check.score:
        return _pages(task, list(check.conditions or _systems(conditions) or [REFERENCE]))
    wanted = set(check.scores) or {REFERENCE}
    if task.method == "rating" and not task.together:
        return [(name,) for name in check.conditions or conditions if name in wanted]
    usual = check.conditions or next(iter(lineups(task, conditions)), ())
    page = (*usual, *(name for name in conditions if name in wanted and name not in usual))
    return [page] if wanted <= set(page) else []


def _pairs(task: Task, conditions: Sequence[str]) -> list[Lineup]:
    if task.pairs:
        return [pair for pair in task.pairs if set(pair) <= set(conditions)]
    compared = _chosen(task, conditions) if task.conditions else _systems(conditions)
    may_add = REFERENCE in conditions and REFERENCE not in compared and task.hidden_reference is not False
    versus = task.versus or task.x
    if may_add and not versus and task.method == "abx" and not task.conditions:
        versus = REFERENCE
    if may_add and (task.hidden_reference or (len(compared) < 2 and not versus)):
        compared.append(REFERENCE)
    if versus:
        return [(name, versus) for name in compared if name != versus and versus in conditions]
    return list(combinations(compared, 2))


def _pages(task: Task, rated: list[str]) -> list[Lineup]:
    if task.method == "mushra" or task.together:
        return [tuple(rated)] if rated else []
    return [(name,) for name in rated]


def _chosen(task: Task, conditions: Sequence[str]) -> list[str]:
    return [name for name in task.conditions or conditions if name in conditions]


def _systems(conditions: Sequence[str]) -> list[str]:
    return [name for name in conditions if name != REFERENCE and not _is_anchor(name)]


def _is_anchor(name: str) -> bool:
    return name.startswith("anchor")
