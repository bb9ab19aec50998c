"""The demo's five pieces, each two or three bars of a small band, and their stereo images."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import binaural
from mushra_app.operations.synthesis.drums import drums
from mushra_app.operations.synthesis.instruments import bass, guitar, keys
from mushra_app.operations.synthesis.track import RATE, faded, in_a_room
from mushra_app.operations.synthesis.voice import voice

PART_RMS = 0.045


@dataclass(frozen=True)
class Part:
    instrument: Callable[[str, float, np.random.Generator], np.ndarray]
    azimuth_deg: float
    level_db: float
    music: str


@dataclass(frozen=True)
class Piece:
    name: str
    beats_per_minute: float
    target: Part
    others: tuple[Part, ...]


BALLAD = Piece(  # A minor
    "ballad-voice",
    100,
    Part(voice, 0, 0, "E4:0.5 A4 C5:1 B4:0.5 A4 G4:0.75 -:0.25 | F4:0.5 A4 G#4:1 A4:1.75"),
    (
        Part(guitar, 40, -1, "A2:0.5 E3 A3 C4 C3 G3 C4 E4 | D3 F4 E3 B3 A2+E3+A3+C4+E4:2"),
        Part(bass, -35, -1, "A1:1.5 B1:0.5 C2:2 | D2:1 E2 A1:2"),
    ),
)
WALTZ = Piece(  # G major
    "waltz-guitar",
    116,
    Part(guitar, -25, 0, "G3+D4:0.5 G4 B4:1 A4:0.5 G4 | C4+E4 G4 C5:1 D4+A4:0.5 F#4 | G3+B3+D4+G4:3"),
    (
        Part(keys, 35, -3, "-:1 G3+B3+D4:0.7 -:0.3 G3+B3+D4:1 | - G3+C4+E4 F#3+A3+D4 | - G3+B3+D4:2"),
        Part(bass, 5, -1, "G1:2 B1:1 | C2:2 D2:1 | G1:3"),
    ),
)
FUNK = Piece(  # E dorian
    "funk-drums",
    108,
    Part(
        drums,
        10,
        0,
        "kick:X..X..X...X..x..|X..X..X.........|X snare:....X..x.x..X..x|....X..x.xXX.... "
        "hat:XxXxXxXxXxXxXxX.|XxXxXxXxX....... tom:................|............XXxX "
        "cymbal:X.............x.|................|X",
    ),
    (
        Part(
            bass,
            -20,
            0,
            "E2:0.75 E2:0.25 -:0.5 G2 A2:0.25 - B2:0.5 D3 B2 | A2:0.75 A2 G2:0.5 E2 D2 B1 D2 | E2:1",
        ),
        Part(
            keys,
            50,
            -2,
            "-:0.5 G3+B3+D4+F#4:1 -:0.25 G3+B3+D4+F#4:1.75 -:0.5 | G3+C#4+E4:1.5 G3+C#4+F#4:2.5 | G3+B3+E4:1",
        ),
    ),
)
BOSSA = Piece(  # F major
    "bossa-keys",
    126,
    Part(
        keys,
        30,
        0,
        "Bb3+F4+D5:1 C5:0.5 Bb3+F4+A4:1 G4:0.5 Bb4 D5 | "
        "Bb3+E4+C5:1.5 A4:0.5 E4+G4:1 E4:0.5 G4 | A3+E4+A4+C5:2",
    ),
    (
        Part(
            guitar,
            -40,
            -1,
            "G2:1 F3+Bb3+D4:0.5 D3:1 F3+Bb3+D4:1.5 | C3:1 E3+Bb3+D4:0.5 G2:1 E3+Bb3+D4:1.5 | F2+E3+A3+C4:2",
        ),
        Part(
            drums,
            -5,
            -4,
            "kick:X.....x.X.....x.|X.....x.X.....x.|X snare:x.....x.....x...|....x.....x..... "
            "hat:X.x.X.x.X.x.X.x.|X.x.X.x.X.x.X.x. cymbal:................|................|X",
        ),
    ),
)
BLUES = Piece(  # D blues, in triplets
    "blues-voice",
    112,
    Part(
        voice,
        -15,
        0,
        "A3:0.67 C4:0.33 D4:1.33 C4:0.33 A3:1 -:0.34 | "
        "G3:0.67 Ab3:0.33 G3:0.67 F3:0.33 A3:0.67 F3:0.33 D3:1.8",
    ),
    (
        Part(
            guitar,
            55,
            -3,
            "-:1 D3+A3+C4+F#4:0.67 D3+A3+C4+F#4:0.33 -:1 D3+A3+C4+F#4 | - G3+B3+F4 A3+C#4+G4 D3+A3+C4+F#4:2",
        ),
        Part(bass, 20, -1, "D2:1 F#2 A2 F#2 | G2 B1 A1 D2:2"),
        Part(
            drums,
            -55,
            -4,
            "kick:X.......X.......|X.......X...X snare:....X.......X...|....X.......X "
            "cymbal:X...x...X...x...|X...x...X...X",
        ),
    ),
)
PIECES = (BALLAD, WALTZ, FUNK, BOSSA, BLUES)


def perform(piece: Piece, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """The stereo image of each part: first `target`, then the others under their instruments' names."""
    parts = {"target": piece.target} | {part.instrument.__name__: part for part in piece.others}
    return {
        name: binaural.spatialise(play(piece, part, rng), RATE, part.azimuth_deg)
        for name, part in parts.items()
    }


def play(piece: Piece, part: Part, rng: np.random.Generator) -> np.ndarray:
    """One part, in mono."""
    track = in_a_room(part.instrument(part.music, 60 / piece.beats_per_minute, rng), rng)
    return faded(track, 0.005, 0.25) * PART_RMS * 10 ** (part.level_db / 20) / track.std()
