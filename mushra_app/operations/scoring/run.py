"""A scoring run: take what is remembered, share out the rest, and save each result as it comes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from mushra_app.errors import MushraError
from mushra_app.operations.measures import plugin_problems
from mushra_app.operations.scoring.cache import Cache
from mushra_app.operations.scoring.museval_rules import blank_silent_frames, with_groups
from mushra_app.operations.scoring.noises import with_noises
from mushra_app.operations.scoring.options import ScoringOptions
from mushra_app.operations.scoring.recipe import resolve
from mushra_app.operations.scoring.table import Scores, tabulate
from mushra_app.operations.scoring.work import Batch, ItemToScore, Unit, UnitResult, shared_out, units_of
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
    recipe, mapping = resolve(options, stems=any(item.files.track for item in items))
    if "sources" in recipe.measures:
        items = with_noises(items, options.noise)
    for folder in filter(None, (options.components, options.museval)):
        folder.mkdir(parents=True, exist_ok=True)

    def components(item: ItemToScore) -> Path | None:
        return options.components and options.components.absolute() / ("" if flat else item.files.name)

    whole_items = [Batch(item, tuple(units_of(item, options)), recipe, components(item)) for item in items]
    if "frames" in recipe.measures:
        whole_items = with_groups(whole_items)
    total = sum(len(batch.units) for batch in whole_items)
    bare = [batch.item.files.target for batch in whole_items if not batch.units]
    problems = [
        *problems,
        *map(warning, plugin_problems()),
        *(warning(f"{path}: it has no estimates. Put some in estimates/.") for path in bare),
    ]
    if not total:
        raise MushraError("\n".join(["There is nothing to score.", *(each.message for each in problems)]))
    store = Cache(cache) if cache else None
    results = _remembered(
        whole_items, store, lambda done: progress(done, total, "Looking for earlier results")
    )
    missing = [
        replace(batch, units=units)
        for batch in whole_items
        if (units := tuple(unit for unit in batch.units if (batch.item.files.name, unit) not in results))
    ]
    reused = len(results)
    progress(reused, total, "Scoring")
    for batch, unit, result in _results(shared_out(missing, jobs), jobs, scheduler):
        if store:
            store.save(batch, unit, result)
        results[batch.item.files.name, unit] = result
        progress(len(results), total, "Scoring")
    blank_silent_frames(whole_items, results)
    ordered = [
        (batch.item.files.name, results[batch.item.files.name, unit])
        for batch in whole_items
        for unit in batch.units
    ]
    if options.museval:
        from mushra_app.operations.scoring.museval_files import write_museval

        write_museval(ordered, options.museval)
    return tabulate(ordered, mapping, problems, reused)


def _remembered(
    work: list[Batch], store: Cache | None, found: Callable[[int], None]
) -> dict[tuple[str, Unit], UnitResult]:
    results: dict[tuple[str, Unit], UnitResult] = {}
    for batch in work:
        for unit in batch.units:
            if store and (kept := store.load(batch, unit)):
                results[batch.item.files.name, unit] = kept
        found(len(results))
    return results


def _results(work: list[Batch], jobs: int, scheduler: str | None) -> Iterator[tuple[Batch, Unit, UnitResult]]:
    """A dead worker's units are tried again one by one, so that one deadly file costs only its own score."""
    parallel = jobs > 1 and len(work) > 1
    for _ in range(ROUNDS):
        lost = []
        if work:
            with closing(_run(work, jobs if parallel else 1, scheduler)) as finished:
                for batch, results in finished:
                    for part in batch.parts:
                        if results is None:
                            lost += [replace(part, units=(unit,)) for unit in part.units]
                        else:
                            yield from ((part, unit, results[unit]) for unit in part.units)
        work = lost
    for batch in work:
        (unit,) = batch.units
        cause = (
            f"the process scoring it was killed {ROUNDS} times, perhaps for lack of memory. Use fewer jobs"
        )
        yield batch, unit, UnitResult(failures=[f"{unit.path or batch.item.files.target}: {cause}."])


def _run(work: list[Batch], jobs: int, scheduler: str | None) -> Finished:
    if scheduler:
        from mushra_app.operations.scoring.cluster import run_on_cluster

        return run_on_cluster(work, scheduler)
    return run_in_processes(work, jobs) if jobs > 1 else run_here(work)
