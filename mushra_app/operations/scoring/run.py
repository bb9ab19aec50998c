"""A scoring run: take what is remembered, share out the rest, and save each result as it comes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.operations.scoring.cache import Cache
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.table import Scores, tabulate
from mushra_app.operations.scoring.work import Batch, ItemToScore, Unit, UnitResult, batches, units_of
from mushra_app.operations.scoring.workers import Finished, run_here, run_in_processes
from mushra_app.progress import Progress, silent
from mushra_app.studies.problems import Problem, warning

ROUNDS = 3
"""A unit is given up when this many workers have died on it."""


def score_items(
    items: Sequence[ItemToScore],
    options: ScoringOptions,
    *,
    problems: Sequence[Problem] = (),
    flat: bool = False,
    cache: Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Scores:
    """Score every item. `problems` were met in finding them; `flat` gives components no folder an item."""
    recipe, mapping = options.resolve()
    for folder in filter(None, (options.components, options.museval)):
        folder.mkdir(parents=True, exist_ok=True)

    def components(item: ItemToScore) -> Path | None:
        return options.components and options.components.absolute() / ("" if flat else item.files.name)

    tasks = [Batch(item, tuple(units_of(item, options)), recipe, components(item)) for item in items]
    total = sum(len(task.units) for task in tasks)
    bare = [task.item.files.target for task in tasks if not task.units]
    problems = [
        *problems,
        *(warning(f"{path}: it has no estimates. Put some in estimates/.") for path in bare),
    ]
    if not total:
        raise MushraError("\n".join(["There is nothing to score.", *(each.message for each in problems)]))
    store = Cache(cache) if cache else None
    outcomes = _remembered(tasks, store, lambda done: progress(done, total, "Looking for earlier results"))
    missing = [
        replace(task, units=units)
        for task in tasks
        if (units := tuple(unit for unit in task.units if (task.item.files.name, unit) not in outcomes))
    ]
    reused = len(outcomes)
    progress(reused, total, "Scoring")
    work = [batch for task in missing for batch in batches(task, -(-jobs // len(missing)))]
    for task, unit, outcome in _outcomes(work, jobs, scheduler):
        if store:
            store.save(task, unit, outcome)
        outcomes[task.item.files.name, unit] = outcome
        progress(len(outcomes), total, "Scoring")
    ordered = [
        (task.item.files.name, outcomes[task.item.files.name, unit]) for task in tasks for unit in task.units
    ]
    if options.museval:
        from mushra_app.operations.scoring.museval_files import write_museval

        write_museval(ordered, options.museval)
    return tabulate(ordered, mapping, problems, reused)


def _remembered(
    tasks: list[Batch], store: Cache | None, found: Callable[[int], None]
) -> dict[tuple[str, Unit], UnitResult]:
    outcomes: dict[tuple[str, Unit], UnitResult] = {}
    for task in tasks:
        for unit in task.units:
            if store and (kept := store.load(task, unit)):
                outcomes[task.item.files.name, unit] = kept
        found(len(outcomes))
    return outcomes


def _outcomes(
    tasks: list[Batch], jobs: int, scheduler: str | None
) -> Iterator[tuple[Batch, Unit, UnitResult]]:
    """A dead worker's units are tried again one by one, so that one deadly file costs only its own score."""
    parallel = jobs > 1 and len(tasks) > 1
    for _ in range(ROUNDS):
        lost = []
        if tasks:
            with closing(_run(tasks, jobs if parallel else 1, scheduler)) as finished:
                for task, outcomes in finished:
                    if outcomes is None:
                        lost += [replace(task, units=(unit,)) for unit in task.units]
                    else:
                        yield from ((task, unit, outcome) for unit, outcome in outcomes.items())
        tasks = lost
    for task in tasks:
        (unit,) = task.units
        cause = (
            f"the process scoring it was killed {ROUNDS} times, perhaps for lack of memory. Use fewer jobs"
        )
        yield task, unit, UnitResult(failures=[f"{unit.path or task.item.files.target}: {cause}."])


def _run(tasks: list[Batch], jobs: int, scheduler: str | None) -> Finished:
    if scheduler:
        from mushra_app.operations.scoring.cluster import run_on_cluster

        return run_on_cluster(tasks, scheduler)
    return run_in_processes(tasks, jobs) if jobs > 1 else run_here(tasks)
