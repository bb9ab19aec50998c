"""What the names of files and folders mean to the data sets and tools of the field."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

ACCOMPANIMENT = "accompaniment"
MUSDB_BAND = frozenset({"drums", "bass", "other"})


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_REFERENCES = _set(
    "ref refs reference references clean gt groundtruth truth true target targets original originals orig "
    "natural dry sources stems musdb musdb18 musdb18hq"
)
_MIXTURES = _set("mix mixes mixture mixtures mixed noisy input inputs unprocessed")
_MIXTURE_KINDS = _set("both clean single linear anechoic reverb")
_SETS = {
    "test": "test testset eval tt",
    "training": "train trainset tr",
    "validation": "dev devset val valid validation cv",
}
_SPLITS = _set(f"{' '.join(_SETS.values())} min max")
_PLAIN = re.compile(
    r"audios?|wavs?|flac|files?|data|dataset|sets?|signals?|samples?|sounds?|clips?|ground|fullband|hq"
    r"|(wav)?\d+(k|khz|spk)"
)
_OUTPUTS = _set(
    "est ests estimate estimates estimated separated separation separations sep output outputs out result "
    "results pred preds prediction predictions system systems model models conditions stimuli hat"
)
_STEMS = {
    "vocals": "vocals vocal vox voice voices singing",
    ACCOMPANIMENT: "accompaniment accompaniments accomp instrumental instrumentals instruments instrum inst "
    "karaoke novocals",
    "drums": "drums drum",
    "other": "other others",
    "guitar": "guitar guitars",
    "speech": "speech dialog dialogue",
    "noise": "noise noises",
    "interference": "interference interferer background",
    "effects": "effects sfx",
    "lead_vocals": "lead_vocals lead_vocal",
    "backing_vocals": "backing_vocals backing_vocal back_vocals background_vocals",
} | {name: name for name in _set("bass piano music keys strings synth percussion kick snare violin cello")}
_KINDS = {word: kind for kind, words in _STEMS.items() for word in words.split()}
_SPEAKER = re.compile(r"(?:s|spk|spkr|speaker|source|src|talker|stem)_?(\d\d?)(?:_anechoic|_reverb)?")
_OUTPUT_NUMBER = re.compile(r"(?:(?:est|estimate|out|output|sep|pred|ch)_?)?(\d)")
_WITHOUT = re.compile(r"(?:no|non|not|minus|without)_(.+)|(.+)_removed")
_ANCHOR = re.compile(r"anchor.*|(lp|lowpass)_?(35|70|3_5|7)(00|k|khz)?")
_GLUED = r"(?<=\d)(?:hat|est|estimate|enh|enhanced|denoised|ref|clean|noisy)(?![^\s_\-.,()\[\]])"
"""A word of its own, though no separator comes before it: `source1hat`."""
_WORD = re.compile(
    rf"{_GLUED}|(?:(?<=_)-(?=\d))?[^\s_\-.,()\[\]]+?(?=[\s_\-.,()\[\]]|\Z|{_GLUED})", re.IGNORECASE
)
_REFERENCE_WORD = re.compile("|".join(sorted(_REFERENCES)), re.IGNORECASE)


class Span(NamedTuple):
    """Some adjacent words of a name, in lower case and joined by `_`, with their place in it."""

    text: str
    start: int
    end: int


@lru_cache(maxsize=2**12)
def words(name: str) -> tuple[Span, ...]:
    return tuple([Span(match[0].casefold(), *match.span()) for match in _WORD.finditer(name)])


@lru_cache(maxsize=2**12)
def spelling(name: str) -> str:
    """What is left of a name without its case and its choice of separators."""
    return "_".join(_WORD.findall(name)).casefold() or name


def spans(name: str, most: int, least: int = 1) -> Iterator[Span]:
    """Every run of `least` to `most` words, the longest first."""
    found = words(name)
    texts = [word.text for word in found]
    for length in range(min(most, len(found)), least - 1, -1):
        for at in range(len(found) - length + 1):
            yield Span("_".join(texts[at : at + length]), found[at].start, found[at + length - 1].end)


def without(name: str, span: Span) -> str:
    """The name with a span cut out, and the separators and brackets around the span."""
    before, after = name[: span.start].rstrip(" _-.,"), name[span.end :].lstrip(" _-.,")
    if before.endswith(("(", "[")) and after.startswith((")", "]")):
        before, after = before[:-1].rstrip(" _-.,"), after[1:].lstrip(" _-.,")
    return "_".join(filter(None, (before, after)))


def without_word(name: str, word: str) -> str:
    """The name without `word`, unless that is all of it."""
    if spelling(word) not in spelling(name):
        return name
    found = (span for span in spans(name, len(words(word))) if span.text == spelling(word))
    return ((span := next(found, None)) and without(name, span)) or name


@lru_cache(maxsize=2**12)
def _telling(name: str) -> tuple[str, ...]:
    return tuple(w.text for w in words(name) if w.text not in _SPLITS and not _PLAIN.fullmatch(w.text))


@lru_cache(maxsize=2**12)
def is_plain(name: str) -> bool:
    """Whether a name says nothing of a file's role: `wav`, `test`, `audio_16k`."""
    return bool(words(name)) and not _telling(name)


@lru_cache(maxsize=2**12)
def is_split(name: str) -> bool:
    return any(word.text in _SPLITS for word in words(name)) and all(
        word.isdecimal() or word in ("clean", "other") for word in _telling(name)
    )


def splits(folders: set[str]) -> set[str]:
    """Which of the test, training and validation sets the folders name."""
    said = {word.text for folder in filter(is_split, folders) for word in words(folder)}
    return {split for split, names in _SETS.items() if said & set(names.split())}


@lru_cache(maxsize=2**12)
def is_reference(name: str) -> bool:
    """`ref`, `ground_truth` and `clean_testset_wav` are; `clean_unet` and `mix_clean` are not."""
    return may_mark_reference(name) and set() < set(_telling(name)) - {"speech"} <= _REFERENCES


def may_mark_reference(name: str) -> bool:
    """A quick test that nearly every utterance's name fails."""
    return bool(_REFERENCE_WORD.search(name))


@lru_cache(maxsize=2**12)
def is_mixture(name: str) -> bool:
    if _MIXTURES.isdisjoint(spelling(name).split("_")):
        return False
    return set(_telling(name)) - {"speech"} <= _MIXTURES | _MIXTURE_KINDS


def is_output(name: str) -> bool:
    """Whether a name only says that estimates are inside."""
    return bool(telling := _telling(name)) and set(telling) <= _OUTPUTS


def is_anchor(name: str) -> bool:
    return bool(_ANCHOR.fullmatch(spelling(name)))


@lru_cache(maxsize=2**12)
def stem_kind(name: str) -> str | None:
    """One name for all that mean the same stem: `s1` for `source_1`, `no_drums` for `No Drums`."""
    text = spelling(name)
    if speaker := _SPEAKER.fullmatch(text):
        return f"s{int(speaker[1])}"
    if (left_out := left_out_of(text)) and (kind := _KINDS.get(left_out)):
        return ACCOMPANIMENT if kind == "vocals" else f"no_{kind}"
    return _KINDS.get(text)


def left_out_of(stem: str) -> str | None:
    """`drums` for `no_drums`. None if the stem is not named for what it lacks."""
    if stem == ACCOMPANIMENT:
        return "vocals"
    match = _WITHOUT.fullmatch(stem)
    return match and (match[1] or match[2])


def speaker_number(stem: str) -> int | None:
    match = _SPEAKER.fullmatch(spelling(stem))
    return int(match[1]) if match else None


def output_number(name: str) -> int | None:
    """Of a separator's output, such as `est1` or `2`. Only beside numbered speakers does that name a stem."""
    match = _OUTPUT_NUMBER.fullmatch(spelling(name))
    return int(match[1]) if match else None


def is_numbered(name: str) -> bool:
    return any(character.isdecimal() for character in name)
