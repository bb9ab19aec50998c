"""Finding the references among a folder's audio, and pairing the rest, or whole trees, with them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import median

from mushra_app.errors import MushraError
from mushra_app.studies.layouts import evidence, words
from mushra_app.studies.layouts.choices import Choices
from mushra_app.studies.layouts.estimates import Placer
from mushra_app.studies.layouts.grid import BARE, without_suffix
from mushra_app.studies.layouts.listing import Entry, audio_under
from mushra_app.studies.layouts.references import MEANINGS, Layout, arrange, bare_stems, guess_layout
from mushra_app.studies.layouts.stems import settle
from mushra_app.studies.layouts.systems import NO_TRACK, add_neighbours, add_tree
from mushra_app.studies.layouts.tracks import Pairing
from mushra_app.studies.patterns import plain_name

_LEAK = 0.15
"""The correlation from which a sound counts as having leaked into an estimate."""


def pair_folder(folder: Path, entries: Sequence[Entry], choices: Choices) -> Pairing | None:
    """None if nothing marks a reference that has estimates."""
    named = [(word, found) for word in choices.words if (found := _marked(entries, word))]
    if not named and choices.among([BARE]):
        named = [(BARE, without_suffix(entries))]
    named = [(word, found) for word, found in named if word not in MEANINGS and not word.startswith("mix_")]
    if named:
        choices.among([named[0][0]])
    for candidates in [dict(named[:1])] if named else _candidates(entries):
        paired = {word: _pair_among(folder, entries, found, choices) for word, found in candidates.items()}
        files = {word: {each.path for each in candidates[word]} for word in paired if paired[word].estimated}
        # `clean/u1_clean.wav` is marked twice.
        fitting = [word for word in files if not any(files[word] < other for other in files.values())]
        fitting = list({frozenset(files[word]): word for word in reversed(fitting)}.values())[::-1]
        if len(fitting) > 1:
            readings = {word: f"The reference is {word}." for word in fitting}
            fitting = [choices.choose(f"{folder}: more than one name could mark the reference.", readings)]
        if fitting:
            settle(paired[fitting[0]], choices, folder)
            return paired[fitting[0]]
    return None


def pair_trees(references: Path, trees: Mapping[str, Path], choices: Choices) -> tuple[Pairing, list[Path]]:
    """Also returns every audio file of them all."""
    held = {name: _outside(tree, [references, *trees.values()]) for name, tree in trees.items()}
    entries = _outside(references, list(trees.values()))
    for root, found in [(references, entries), *((trees[name], each) for name, each in held.items())]:
        if not found:
            raise MushraError(f"{root}: no tracks were found, as it holds no audio. Check the path.")
    own_name = _name(references)

    def add(pairing: Pairing) -> None:
        for name, tree in trees.items():
            lone = len(pairing.tracks) == 1 and pairing.tracks[0].name == own_name
            anonymous = words.is_reference(own_name) or _is_anonymous(_name(tree))
            placer = Placer(pairing.tracks, lone=pairing.tracks[0] if lone and anonymous else None)
            rooted = lone or _is_stem(_name(tree))
            placed, lost = placer.place(
                [_below(_name(tree), each) for each in held[name]] if rooted else held[name]
            )
            if len(lost) == len(held[name]):  # It may be the folder of one track among the references'.
                placed, lost = placer.place([_below(_name(tree), each) for each in held[name]])
            wrong = _in_another_split(references, held[name]) - {each.path for each in lost}
            add_tree(
                pairing, [each for each in placed if each.path not in wrong], name, alone=len(trees) == 1
            )
            pairing.unpaired += [(path, NO_TRACK) for path in (*(each.path for each in lost), *sorted(wrong))]

    marked = [_below(own_name, entry) for entry in entries] if _is_stem(own_name) else entries
    pairing = _pair(_without_affix(marked), own_name, add, choices, references)
    settle(pairing, choices, references)
    return pairing, [entry.path for found in (entries, *held.values()) for entry in found]


def _name(folder: Path) -> str:
    return plain_name(folder.resolve().name)


def _is_stem(name: str) -> bool:
    return words.stem_kind(name) not in (None, "speech", "music")


def _is_anonymous(name: str) -> bool:
    """Demucs names a folder after its input, which in MUSDB is always `mixture`."""
    return words.is_output(name) or words.is_mixture(name)


def _below(name: str, entry: Entry) -> Entry:
    return Entry((name, *entry.parts), entry.path)


def _outside(root: Path, others: Sequence[Path]) -> list[Entry]:
    """The audio under `root`, but for what is in another of the given trees."""
    inner = [other.resolve() for other in others if root.resolve() in other.resolve().parents]
    skipped = [tuple(map(plain_name, each.relative_to(root.resolve()).parts)) for each in inner]
    return [e for e in audio_under(root) if not any(e.parts[:-1][: len(each)] == each for each in skipped)]


def _in_another_split(references: Path, entries: Sequence[Entry]) -> set[Path]:
    """With the references in `test`, an estimate under `train` is of another sound of the same name."""
    own = words.splits({_name(references)})
    found = {path: words.splits(set(parts[:-1])) for parts, path in entries} if own else {}
    return {path for path, splits in found.items() if splits and not splits & own}


def _without_affix(entries: Sequence[Entry]) -> Sequence[Entry]:
    """`clean/u1_clean.wav` is the reference of u1."""
    spans = []
    for entry in entries:
        if (span := _reference_affix(entry.parts[-1]) if entry.parts else None) is None:
            return entries
        spans.append(span)
    return [
        Entry((*entry.parts[:-1], words.without(entry.parts[-1], span)), entry.path)
        for entry, span in zip(entries, spans, strict=True)
    ]


def _reference_affix(name: str) -> words.Span | None:
    found = words.words(name) if words.may_mark_reference(name) else ()
    for at in range(len(found) - 1, -1, -1) if len(found) > 1 else ():
        word, before = found[at], found[at - 1] if at else None
        if words.is_reference(word.text) and not (before and words.is_mixture(before.text)):
            if before and (before.text, word.text) == ("ground", "truth"):
                return words.Span("ground_truth", before.start, word.end) if len(found) > 2 else None
            return word
    return None


def _candidates(entries: Sequence[Entry]) -> Iterator[dict[str, list[Entry]]]:
    """Sets of files that may be the references, by the word that marks them. The surest kind comes first."""
    folders = {folder for entry in entries for folder in entry.parts[:-1]}
    labels = set(filter(None, map(_reference_word, folders)))
    labels |= {entry.parts[-1].lower() for entry in entries if words.is_reference(entry.parts[-1])}
    yield _joined({label: _marked(entries, label) for label in sorted(labels)})
    affixes = {span.text for entry in entries if (span := _reference_affix(entry.parts[-1]))}
    yield _joined({affix: _marked(entries, affix) for affix in sorted(affixes - labels)})
    yield from bare_stems(entries)


def _joined(candidates: dict[str, list[Entry]]) -> dict[str, list[Entry]]:
    """`song1_ref.wav` and `song2_reference.wav` are no rivals, as they are of different items."""
    every = [entry for found in candidates.values() for entry in found]
    in_names = all(label in entry.path.name.lower() for label, found in candidates.items() for entry in found)
    if len(candidates) > 1 and in_names and len({entry.parts for entry in every}) == len(every):
        return {next(iter(candidates)): sorted(every, key=lambda entry: entry.path)}
    return candidates


def _reference_word(name: str) -> str | None:
    """Of a folder: `ref` for `ref_vocals`, whose other word is a stem's."""
    if words.is_reference(name):
        return name.lower()
    span = _reference_affix(name)
    return span.text if span and words.stem_kind(words.without(name, span)) else None


def _marked(entries: Sequence[Entry], label: str) -> list[Entry]:
    """The files with the label as a folder or a name, or else within a name, and it taken out."""
    spelt, length = words.spelling(label), len(words.words(label))
    whole: list[Entry] = []
    within: list[Entry] = []
    for parts, path in entries:
        for at, part in enumerate(parts):
            if words.spelling(part) == spelt:
                whole.append(Entry(_unlabelled((*parts[:at], *parts[at + 1 :]), label), path))
                break
            if spelt not in words.spelling(part):
                continue
            span = next((each for each in words.spans(part, length) if each.text == spelt), None)
            if span and (rest := words.without(part, span)):
                of_stem = at < len(parts) - 1 and bool(words.stem_kind(rest)) and words.is_reference(label)
                if of_stem or at == len(parts) - 1:
                    kept = () if parts[at - 1 : at] == (rest,) else (rest,)
                    (whole if of_stem else within).append(Entry((*parts[:at], *kept, *parts[at + 1 :]), path))
                    break
    return list(_without_affix(whole)) if whole else within


def _unlabelled(parts: tuple[str, ...], label: str) -> tuple[str, ...]:
    """A file may repeat its folder's name: `studio/studio_u1.wav`."""
    if not parts or words.is_reference(label):
        return parts
    return (*parts[:-1], words.without_word(parts[-1], label))


def _pair_among(
    folder: Path, entries: Sequence[Entry], references: Sequence[Entry], choices: Choices
) -> Pairing:
    taken = {entry.path for entry in references}
    rest = [entry for entry in entries if entry.path not in taken]

    def add(pairing: Pairing) -> None:
        lone = len(pairing.tracks) == 1 and pairing.tracks[0].name == _name(folder)
        add_neighbours(
            pairing, Placer(pairing.tracks, lone=pairing.tracks[0] if lone else None).place(rest)[0]
        )

    return (
        _pair(references, _name(folder), add, choices, folder, marked=True)
        if rest and references
        else Pairing()
    )


def _pair(
    references: Sequence[Entry],
    root_name: str,
    add: Callable[[Pairing], None],
    choices: Choices,
    where: Path,
    *,
    marked: bool = False,
) -> Pairing:
    """Pair the estimates under the layout of the references that the names, or else the signals, show."""
    made: dict[Layout, Pairing] = {}

    def paired(layout: Layout) -> Pairing:
        if layout not in made:
            made[layout] = arrange(references, layout, root_name)
            add(made[layout])
        return made[layout]

    def chosen(word: str) -> Pairing:
        return paired(next(layout for layout in MEANINGS if layout == word))

    if word := choices.among(MEANINGS):
        return chosen(word)
    guess = guess_layout(references, "reference" if marked else root_name)
    verdicts: dict[Layout, bool | None] = defaultdict(lambda: None)
    for layout in guess.possible:
        verdicts[layout] = _are_mixed(paired(layout))
        if verdicts[layout]:
            return paired(layout)
    layouts: list[Layout] = [layout for layout in guess.otherwise if verdicts[layout] is not False]
    spare: list[Layout] = [*(each for each in guess.possible if verdicts[each] is not False), "separate"]
    fitting = [layout for layout in layouts if paired(layout).estimated]
    if len(fitting) > 1:
        question = (
            f"{where}: neither the names nor the sounds show whether its references were mixed together."
        )
        return chosen(choices.choose(question, {layout: MEANINGS[layout] for layout in fitting}))
    if not guess.possible:
        return paired(layouts[0])
    return paired(
        next((each for each in (*fitting, *spare) if paired(each).estimated), (layouts or spare)[0])
    )


def _are_mixed(pairing: Pairing) -> bool | None:
    """A mixture's sources last equally long, and leak into each other's estimates. None if unclear."""
    tracks = [track for track in pairing.estimated if len(track.stems) > 1]
    if any(evidence.lengths_differ(track.stems.values()) for track in evidence.some(tracks, 8)):
        return False
    pairs = [
        (path, track.stems[own], [each for name, each in track.stems.items() if name != own])
        for track in evidence.some(tracks, 3)
        for held in track.estimates.values()
        for stem, path in held.items()
        if (own := track.stem_called(stem))
    ]
    found = [evidence.leaks(path, [own], rest[:8]) for path, own, rest in evidence.some(pairs, 3)]
    strongest = [max(map(abs, each)) for each in found if each]
    return True if strongest and median(strongest) > _LEAK and min(strongest) > _LEAK / 2 else None
