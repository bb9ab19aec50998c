"""A line of music as text: `C4:1 E4+G4:0.5 -:0.5` is a beat of C, half a beat of a chord, and a rest."""

from dataclasses import dataclass

SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


@dataclass(frozen=True)
class Note:
    start_s: float
    length_s: float
    pitches_hz: tuple[float, ...]


def pitch_hz(name: str) -> float:
    """The equal-tempered frequency of a name such as `A4`, `F#3` or `Bb2`."""
    semitone = SEMITONES[name[0]] + name.count("#") - name.count("b")
    return 440 * 2 ** (int(name[-1]) - 4 + (semitone - 9) / 12)


def read_line(line: str, beat_s: float) -> list[Note]:
    """A note without a length is as long as the one before it. Bar lines, `|`, are for the eye."""
    notes = []
    start_s, length_s = 0.0, beat_s
    for word in line.replace("|", " ").split():
        chord, _, beats = word.partition(":")
        if beats:
            length_s = float(beats) * beat_s
        if chord != "-":
            notes.append(Note(start_s, length_s, tuple(map(pitch_hz, chord.split("+")))))
        start_s += length_s
    return notes
