"""Head models and measured responses in files."""

from dataclasses import replace
from pathlib import Path

import binaural
from mushra_app.atomic import write_text
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.errors import naming_file_in_errors
from mushra_app.operations.spatial.sofa import read_sofa

MAX_MODEL_BYTES = 2_000_000


def fit_head(sofa: Path, out: Path, *, credit: str | None = None) -> binaural.HeadModel:
    """Fit the model's factors to a SOFA file and write them as JSON."""
    if out.suffix.lower() != ".json":
        raise MushraError(f"{out}: a head model is written as JSON. End the name in .json.")
    model = _fitted(sofa)
    model = model if credit is None else replace(model, credit=credit)
    write_text(out, model.to_json())
    return model


def load_model(path: Path | None) -> binaural.HeadModel:
    """A model that `fit_head` wrote, or one fitted now to a SOFA file; KEMAR's if there is no path."""
    if path is None:
        return binaural.kemar()
    if path.suffix.lower() == ".sofa":
        return _fitted(path)
    if path.stat().st_size > MAX_MODEL_BYTES:
        raise MushraError(f"{path}: it is too large for a head model. Make one with `mushra binaural fit`.")
    with naming_file_in_errors(path):
        return binaural.HeadModel.from_json(path.read_bytes())


def _fitted(sofa: Path) -> binaural.HeadModel:
    with naming_file_in_errors(sofa):
        return binaural.fit_model(read_sofa(sofa))
