"""Write the demo as an ordinary study folder."""

from pathlib import Path

import numpy as np

from anchors import headroom_gain
from mushra_app.atomic import write_text
from mushra_app.operations.synthesis.drums import drums
from mushra_app.operations.synthesis.pieces import PIECES, Piece, perform
from mushra_app.operations.synthesis.systems import separate
from mushra_app.operations.synthesis.track import RATE
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import write_audio
from mushra_app.studies.settings_file import FILE_NAME

SETTINGS = """\
title: "Demo: one instrument out of a band"
questionnaire:
  - name: location
    question: Where are you listening?
    options: [Lab, Home, Elsewhere]
  - name: headphones
    question: What are you listening on?
    options: [Over-ear headphones, In-ear headphones, Loudspeakers]
"""


def write_demo_study(folder: Path, *, progress: Progress = silent) -> None:
    """Synthesise and separate the pieces, the same every time. `study.yaml` comes last and marks it whole."""
    for done, piece in enumerate(PIECES):
        progress(done, len(PIECES), f"Playing and separating {piece.name}")
        write_item(folder / piece.name, piece)
    write_text(folder / FILE_NAME, SETTINGS)
    progress(len(PIECES), len(PIECES), "The demo study is written")


def write_item(folder: Path, piece: Piece) -> None:
    rng = np.random.default_rng(list(piece.name.encode()))
    images = perform(piece, rng)
    estimates = separate(list(images.values()), percussive=piece.target.instrument is drums, rng=rng)
    sounds = images | {f"estimates/{system}": estimate for system, estimate in estimates.items()}
    gain = headroom_gain([*sounds.values(), sum(images.values())])
    for name, samples in sounds.items():
        write_audio(folder / f"{name}.wav", gain * samples, RATE, "PCM_24")
