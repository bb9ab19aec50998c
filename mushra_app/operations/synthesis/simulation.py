"""Simulated ratings of a study, to try the analysis and the training on. Nobody listened."""

from pathlib import Path

import numpy as np
import pandas as pd

from mushra_app.errors import MushraError
from mushra_app.operations.synthesis.impairments import Ear, Impairments
from mushra_app.studies.folder import open_study
from mushra_app.studies.items import ItemAudio, load_item
from mushra_app.studies.prepare import item_anchors
from mushra_app.studies.settings import REFERENCE, Settings

LOCATIONS = ("Lab", "Home")
MIN_SUBJECTS_FOR_CARELESS = 4

# How much each task minds distortion, interference and artifacts. As in Emiya et al.'s
# results, a distorted target is also heard as artificial noise.
WEIGHTS = {
    "overall": Impairments(4.2, 1.8, 2.3),
    "target": Impairments(6.0, 0.15, 0.3),
    "interference": Impairments(0.0, 2.8, 0.1),
    "artifacts": Impairments(0.9, 0.0, 3.4),
}
# Standard deviations, on the logarithm of the weighted impairment.
SUBJECT_BIAS = 0.2
TASK_BIAS = 0.1
RATING_NOISE = 0.22
CARELESS_NOISE = 35.0  # In points of the scale.


def simulate_ratings(folder: Path, *, subjects: int = 16, seed: int = 0) -> pd.DataFrame:
    """A ratings table for the four tasks, from measurements of the audio with subjects' bias and noise.

    Subjects alternate between two locations, which have no effect. Of four or more, the last is careless.
    """
    if subjects < 1:
        raise MushraError(f"Cannot simulate {subjects} subjects. Ask for at least one.")
    study = open_study(folder)
    measured = {
        (files.name, condition): impairments
        for files in study.items
        for condition, impairments in _measure(load_item(files), study.settings).items()
    }
    annoyance = np.array(list(WEIGHTS.values())) @ np.array(list(measured.values())).T
    trials = pd.DataFrame(
        [(task, *sound) for task in WEIGHTS for sound in measured], columns=["task", "item", "condition"]
    )
    rng = np.random.default_rng(seed)
    tables = []
    for number in range(1, subjects + 1):
        careless = number == subjects >= MIN_SUBJECTS_FOR_CARELESS
        tables.append(
            trials.assign(
                subject=f"sim{number:02}",
                score=_scores(annoyance, careless, rng).ravel(),
                repeat=0,
                location=LOCATIONS[(number - 1) % 2],
                simulated=True,
            )
        )
    columns = ["subject", "task", "item", "condition", "score", "repeat", "location", "simulated"]
    return pd.concat(tables, ignore_index=True)[columns]


def _measure(audio: ItemAudio, settings: Settings) -> dict[str, Impairments]:
    ear = Ear(audio.target, audio.interference, audio.rate)
    sounds = {REFERENCE: audio.target} | audio.estimates | item_anchors(audio, settings)
    return {name: ear.impairments(sound) for name, sound in sounds.items()}


def _scores(annoyance: np.ndarray, careless: bool, rng: np.random.Generator) -> np.ndarray:
    """One subject's whole-number scores, from an annoyance for each task and sound."""
    shape = annoyance.shape
    bias = rng.normal(0, SUBJECT_BIAS) + rng.normal(0, TASK_BIAS, (shape[0], 1))
    felt = annoyance * np.exp(bias + rng.normal(0, RATING_NOISE, shape))
    # Now and then even the hidden reference seems a little flawed.
    doubt = rng.exponential(4, shape) * (rng.random(shape) < 0.15)
    scores = 100 * np.exp(-(felt**1.3)) - doubt
    if careless:
        scores = 25 + scores / 2 + rng.normal(0, CARELESS_NOISE, shape)
    return np.clip(scores, 0, 100).round()
