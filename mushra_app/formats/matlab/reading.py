"""Reading the PEASS database's file, and our exports in its form."""

import re
import struct
import warnings
import zlib
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from mushra_app import quoting
from mushra_app.errors import MushraError
from mushra_app.formats import cells, limits
from mushra_app.formats.layouts import OURS
from mushra_app.formats.matlab import HIDDEN_MASKS, SOUND_LABELS, TASK_MASKS
from mushra_app.formats.sheet import Sheet
from mushra_app.formats.version import FORMAT, stamped_title

Variables = dict[str, Any]
_HEADER_BYTES = 128
_COMPRESSED = 15
_DAMAGED = (MatReadError, OSError, MemoryError, LookupError, TypeError, ValueError, zlib.error, struct.error)


def read_matrices(path: Path) -> Sheet:
    """One row for each score that is not NaN, numbered subject by subject."""
    try:
        _check_size(path)
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About variables that we do not need.
            variables = loadmat(stream)
        if missing := [name for name in ("scores", "soundNames") if name not in variables]:
            raise MushraError(
                f"{path} has no variable {quoting.names(missing)}. Give a file in the form of the PEASS "
                "database, or a CSV table."
            )
        about = _about(variables)
        title = stamped_title(about, path)
        sheet = _export(path, variables) if about.get("format") == FORMAT else _database(path, variables)
    except _DAMAGED as error:
        raise MushraError(
            f"{path} is damaged, or its variables do not fit together ({error}). Save it again with "
            "save('-v7'), or export it again."
        ) from None
    sheet.title = title
    return sheet


def _check_size(path: Path) -> None:
    """Add up the sizes that the variables declare, without unpacking them."""
    with path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        if header.startswith(b"MATLAB 7.3") or header[-2:] not in (b"IM", b"MI"):
            raise MushraError(f"{path} is not a MAT-file of version 5 to 7. Save it with save('-v7').")
        tag, total = struct.Struct("<II" if header.endswith(b"IM") else ">II"), 0
        while start := stream.read(tag.size):
            kind, size = tag.unpack(start)
            end = stream.tell() + size
            if kind == _COMPRESSED:
                size = tag.unpack(zlib.decompressobj().decompress(stream.read(min(size, 4096)), tag.size))[1]
            total += size
            limits.require_at_most(limits.MAX_TABLE_BYTES, total, "bytes when unpacked", path)
            stream.seek(end)


def _about(variables: Variables) -> dict[str, str]:
    about = variables.get("about")
    fields = (about.dtype.names or ()) if isinstance(about, np.ndarray) else ()
    return {name: _text(variables["about"][name].ravel()[0]) for name in fields}


def _text(value: Any) -> str:
    return cells.tidy("".join(map(cells.text_of, np.ravel(value))))


def _texts(variable: np.ndarray) -> np.ndarray:
    """A cell array of text, a character matrix or a vector of numbers, as a flat array of text."""
    return np.array([_text(value) for value in variable.ravel()], dtype=object)


def _scores(path: Path, variable: Any, sounds: int) -> np.ndarray:
    limits.require_at_most(limits.MAX_MATRIX_CELLS, variable.size, "subjects x sounds", path)
    scores = np.asarray(variable, dtype=float)
    if scores.ndim != 2 or sounds not in scores.shape:
        raise ValueError(f"scores of shape {scores.shape} for {sounds} sound names")
    return scores if scores.shape[1] == sounds else scores.T


def _export(path: Path, variables: Variables) -> Sheet:
    sounds = {role: _texts(variables[name]) for role, name in SOUND_LABELS.items()}
    scores = _scores(path, variables["scores"], len(sounds["item"]))
    subjects = {"subject": _texts(variables["subjects"]), **_fields(variables, "subject")}
    sounds |= _fields(variables, "sound")
    sheet = _sheet(path, scores, subjects, sounds, OURS)
    # These were written column by column, and no longer line up if someone has blanked a score.
    if len(variables["ratingValues"]) == len(sheet.table):
        order = np.argsort(np.nonzero(~np.isnan(scores.T))[1], kind="stable")
        fields = zip(_texts(variables["ratingFields"]), variables["ratingValues"][order].T, strict=True)
        for position, (name, values) in enumerate(fields, len(SOUND_LABELS) + 2):
            sheet.table.insert(position, name, _as_text(values, sheet.table.index))
        for name, values in _fields(variables, "answer").items():
            sheet.add(name, values[variables["answerRows"].ravel().astype(int)[order] - 1])
    columns = _texts(variables["columns"]) if "columns" in variables else ()
    sheet.table = sheet.table[
        list(dict.fromkeys([*(name for name in columns if name in sheet.table), *sheet.table]))
    ]
    return sheet


def _fields(variables: Variables, kind: str) -> dict[str, np.ndarray]:
    """The columns of KINDValues by their names in KINDFields, if the file has them."""
    if f"{kind}Fields" not in variables:
        return {}
    values = _texts(variables[f"{kind}Values"]).reshape(variables[f"{kind}Values"].shape)
    return dict(zip(_texts(variables[f"{kind}Fields"]), values.T, strict=True))


def _database(path: Path, variables: Variables) -> Sheet:
    files = [
        re.sub(r"(?i)\.(wav|flac)$", "", PureWindowsPath(n).name) for n in _texts(variables["soundNames"])
    ]
    tasks, hidden = (_masked(variables, masks, len(files)) for masks in (TASK_MASKS, HIDDEN_MASKS))
    if "" in tasks and any(tasks):
        raise ValueError(f"no task's mask holds sound {tasks.index('') + 1}")
    # An item's name may hold underscores too. Its reference's name shows where it ends.
    known = {file.rpartition("_")[0] for file, name in zip(files, hidden, strict=True) if name == "reference"}
    items = [
        max((item for item in known if file.startswith(f"{item}_")), key=len, default=file.rpartition("_")[0])
        for file in files
    ]
    sounds = {
        "task": [task or next(iter(TASK_MASKS)) for task in tasks],
        "item": items,
        "condition": [h or f[len(i) + 1 :] for h, f, i in zip(hidden, files, items, strict=True)],
    }
    scores = _scores(path, variables["scores"], len(files))
    reasons = [""] * len(scores)
    if np.size(variables.get("outlierScores", ())):
        scores = np.vstack([scores, _scores(path, variables["outlierScores"], len(files))])
        reasons += ["an outlier according to the file (outlierScores)"] * (len(scores) - len(reasons))
    subjects = {"subject": [f"s{number:02d}" for number in range(1, len(scores) + 1)], "excluded": reasons}
    sheet = _sheet(path, scores, subjects, sounds, "PEASS database")
    if "test5" in sounds["condition"]:
        sheet.notes.append(
            "In the PEASS database, test5 to test8 are not the same systems from one item to the next, so "
            "comparisons between them across items mean little."
        )
    return sheet


def _masked(variables: Variables, masks: dict[str, str], count: int) -> list[str]:
    """For each sound, the name whose mask holds it, or ""."""
    names = np.full(count, "", dtype=object)
    for name, mask in masks.items():
        if mask in variables:
            chosen = variables[mask].ravel().astype(bool)
            if len(chosen) != count or any(names[chosen]):
                raise ValueError(f"{mask} needs {count} values and must not overlap another mask")
            names[chosen] = name
    return list(names)


def _sheet(path: Path, scores: np.ndarray, subjects: Variables, sounds: Variables, format: str) -> Sheet:
    rated = ~np.isnan(scores)
    limits.require_at_most(limits.MAX_ROWS, int(rated.sum()), "ratings", path)
    limits.require_at_most(limits.MAX_CELLS, int(rated.sum()) * len(subjects), "cells", path)
    if any(len(values) != len(scores) for values in subjects.values()):
        raise ValueError(f"{len(scores)} rows of scores for {len(subjects['subject'])} subjects")
    row, column = np.nonzero(rated)
    index = pd.RangeIndex(1, len(row) + 1)
    described = {name: np.array(values, dtype=object)[row] for name, values in subjects.items()}
    columns = {"subject": described.pop("subject")}
    columns |= {name: np.array(values, dtype=object)[column] for name, values in sounds.items()}
    columns |= {"score": _as_text(scores[rated], index), **described}
    sheet = Sheet(str(path), pd.DataFrame(columns, index=index, dtype=object), format=format)
    sheet.place = lambda number: f"scores({row[number - 1] + 1}, {column[number - 1] + 1})"
    return sheet


def _as_text(values: np.ndarray, index: pd.Index) -> pd.Series:
    distinct, codes = np.unique(values, return_inverse=True)
    return pd.Series(
        np.array(list(map(cells.text_of, distinct)), dtype=object)[codes], index=index, dtype=object
    )
