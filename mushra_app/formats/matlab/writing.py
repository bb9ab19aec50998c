"""Writing the PEASS database's variables, and ours beside them so that nothing is lost."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from mushra_app.formats import limits
from mushra_app.formats.cells import text_of, tidy
from mushra_app.formats.checking import FEATURE_MEASURES, FLAGS, MEASURES
from mushra_app.formats.matlab import HIDDEN_MASKS, HIDDEN_SOUNDS, SOUND_LABELS, TASK_MASKS
from mushra_app.formats.methods import DETAILS, GRADES

Sound = tuple[Any, ...]
"""Task, item, condition, repeat, what its method adds, and how often the subject had judged all that."""


def write_matrices(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], about: Mapping[str, Any]
) -> int:
    """Write the file and return the number of ratings."""
    # Without these two, a column such as `grade` is a question's.
    details = [name for name in DETAILS if name in header] if {"method", "scale_low"} <= set(header) else []
    features = [name for name in header if name in FEATURE_MEASURES or (name in GRADES and name in details)]
    measures = [name for name in MEASURES if name in header] + features
    labels = [*SOUND_LABELS, *(name for name in details if name not in GRADES)]
    described = [name for name in header if name not in ("subject", "score", *labels, *measures)]
    lines, sounds, descriptions, numbers = _gather(header, rows, labels, ["score", *measures], described)
    subjects = list(lines)
    limits.require_at_most(
        limits.MAX_MATRIX_CELLS, len(subjects) * len(sounds), "subjects x sounds", "The study", "Export CSV."
    )
    ordered = sorted(sounds, key=_database_order)
    place = np.argsort([sounds[sound] for sound in ordered])
    row, column = numbers[:, 0].astype(int), place[numbers[:, 1].astype(int)]
    scores = np.full((len(subjects), len(sounds)), np.nan, order="F")
    scores[row, column] = numbers[:, 3]
    order = np.lexsort((row, column))  # That of find(~isnan(scores)).
    texts = _cells(descriptions, len(described))
    codes = numbers[:, 2].astype(int)
    firsts = codes[np.unique(row, return_index=True)[1]]
    # The answers after a task or a trial differ between a subject's ratings.
    used = (
        np.unique(np.column_stack([firsts[row], codes]), axis=0) if len(row) else np.empty((0, 2), dtype=int)
    )
    varies = (texts[used[:, 0]] != texts[used[:, 1]]).any(axis=0)
    fields = _cell(described)
    variables = {
        "scores": scores,
        **_sound_variables(ordered),
        "NSubjects": float(len(subjects)),
        "subjects": _cell(subjects),
        "subjectFields": fields[~varies],
        "subjectValues": texts[firsts][:, ~varies],
        **{flag: (texts[firsts, described.index(flag)] == "True").astype(bool) for flag in FLAGS},
        "ratingFields": _cell(measures),
        "ratingValues": numbers[order, 4:],
        "about": dict(about),
    }
    if details:
        own = len(SOUND_LABELS)
        variables["soundFields"] = _cell(labels[own:])
        variables["soundValues"] = _cells([sound[own:-1] for sound in ordered], len(labels) - own)
    if varies.any():
        variables |= {"answerFields": fields[varies], "answerValues": texts[:, varies]}
        variables["answerRows"] = codes[order] + 1.0
    if details or features or varies.any():
        variables["columns"] = _cell(header)
    with path.open("wb") as stream:
        savemat(stream, variables, oned_as="column", do_compression=True)
    return len(numbers)


def _gather(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    labels: list[str],
    numeric: list[str],
    described: list[str],
) -> tuple[dict[str, int], dict[Sound, int], list[tuple[Any, ...]], np.ndarray]:
    """The subjects, sounds and descriptions, and for each rating their three numbers and then `numeric`."""
    subject_of, sound_of, description_of = (
        itemgetter(*map(header.index, names)) for names in (["subject"], labels, described)
    )
    positions = [header.index(name) for name in numeric]
    lines: dict[str, int] = {}
    sounds: dict[Sound, int] = {}
    descriptions: dict[tuple[Any, ...], int] = {}
    judged: Counter[tuple[int, Sound]] = Counter()
    numbers = array("d")
    for row in rows:
        line, sound, turn = lines.setdefault(subject_of(row), len(lines)), sound_of(row), 0
        if len(labels) > len(SOUND_LABELS):  # A subject may judge one pair many times.
            turn = judged[line, sound]
            judged[line, sound] += 1
        numbers.append(line)
        numbers.append(sounds.setdefault((*sound, turn), len(sounds)))
        numbers.append(descriptions.setdefault(description_of(row), len(descriptions)))
        numbers.extend([math.nan if row[at] is None else row[at] for at in positions])
    table = np.array(memoryview(numbers), copy=False).reshape(-1, 3 + len(numeric))
    return lines, sounds, list(descriptions), table


def _database_order(sound: Sound) -> tuple[Any, ...]:
    """By task, then item, with the hidden conditions first. Repeats follow all first presentations."""
    task, item, condition, repeat, *rest = sound
    tasks, hidden = [*TASK_MASKS, task], [*HIDDEN_MASKS, condition]
    return (
        repeat,
        tasks.index(task),
        task,
        item,
        hidden.index(condition),
        condition,
        [*map(str, rest[:-1])],
        rest[-1],
    )


def _sound_variables(sounds: list[Sound]) -> dict[str, Any]:
    tasks, items, conditions, repeats = (
        zip(*(sound[:4] for sound in sounds), strict=True) if sounds else [()] * 4
    )
    names = [f"{item}_{HIDDEN_SOUNDS.get(condition, condition)}.wav" for _, item, condition, *_ in sounds]
    return {
        "soundNames": _cell(names),
        **{mask: _cell(conditions) == condition for condition, mask in HIDDEN_MASKS.items()},
        **{mask: _cell(tasks) == task for task, mask in TASK_MASKS.items()},
        "NMix": float(len(set(items))),
        "NTasks": float(len(set(tasks))),
        "NScoredSounds": float(
            max(Counter(item for item, _ in {s[1:3] for s in sounds}).values(), default=0)
        ),
        "tasks": _cell(tasks),
        "items": _cell(items),
        "conditions": _cell(conditions),
        "repeats": np.array(repeats, dtype=float),
    }


def _cell(texts: Iterable[str]) -> np.ndarray:
    return np.array(list(texts), dtype=object)


def _cells(rows: Sequence[Sequence[Any]], width: int) -> np.ndarray:
    return _cell(tidy(text_of(value)) for row in rows for value in row).reshape(len(rows), width)
