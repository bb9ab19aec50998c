"""From placed files to the systems' estimates, and to the mixtures, sources and anchors among them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from mushra_app.studies.layouts import evidence, words
from mushra_app.studies.layouts.estimates import Placed
from mushra_app.studies.layouts.tracks import WHOLE, Pairing, Track, shared_folders
from mushra_app.studies.settings import REFERENCE

NO_TRACK = "no reference has that name, or it is not the only one. Rename it"
Label = tuple[str, ...]


def add_tree(pairing: Pairing, placed: Sequence[Placed], name: str, *, alone: bool) -> None:
    """A tree is one system, unless it estimates a track more than once. `alone` if it is the only tree."""
    by_label = _by_system(pairing, _without_strays(pairing, _without_inputs(placed)))
    claimed = Counter(track for files in by_label.values() for track in {each.track for each in files})
    if max(claimed.values(), default=0) <= 1:
        _add(pairing, name, [each for files in by_label.values() for each in files])
        return
    for label, system in _names(by_label, name).items():
        _add(pairing, system if alone or system == name else f"{name}-{system}", by_label[label])


def add_neighbours(pairing: Pairing, placed: Sequence[Placed]) -> None:
    """The files that share a folder with the references."""
    # In our own layout, what lies beside the target is a source, as the estimates have their folder.
    apart = {each.path.parent.parent for each in placed if each.path.parent.name.lower() == "estimates"}
    sources: dict[str, list[Placed]] = defaultdict(list)
    estimates = []
    for each in placed:
        folders, role = [folder for folder in each.folders if not words.is_plain(folder)], _role(each)
        if each.stem == WHOLE and words.is_mixture(role):
            _add_mixture(each, role.lower())
        elif anchor := _anchor_name(each):
            pairing.put(each.track.anchors, anchor, each.path, f"the anchor {anchor!r}")
        elif not folders and words.is_mixture(each.stem):
            _add_mixture(each, each.stem)
        elif not folders and each.path.parent in apart and _is_beside_reference(each):
            pairing.put(each.track.stems, each.path.stem.lower(), each.path, "that source")
        elif not folders and each.stem and _names_only_a_source(each):
            sources[each.stem].append(each)
        elif not ("hidden" in role.lower() and words.is_reference(re.sub("(?i)hidden", "", role))):
            estimates.append(each)
    for stem, files in sources.items():
        if any(_is_a_system(each) for each in evidence.some(files, 3)):
            estimates += [each._replace(stem=WHOLE, folders=(stem,), affix=WHOLE) for each in files]
        else:
            for each in files:
                pairing.put(each.track.stems, stem, each.path, f"the stem {stem!r}")
    by_label = _by_system(pairing, estimates)
    for label, system in _names(by_label, "estimate").items():
        _add(pairing, system, by_label[label])


def system_name(name: str) -> str:
    """A system may not have the name of a hidden condition, nor one that is not valid text."""
    name = name.encode("utf-8", "backslashreplace").decode()
    return f"estimate-{name}" if name.lower() == REFERENCE or name.lower().startswith("anchor") else name


def _add(pairing: Pairing, system: str, files: Iterable[Placed]) -> None:
    by_track: dict[Track, dict[str, Path]] = defaultdict(dict)
    for each in files:
        what = f"the stem {each.stem!r}" if each.stem else f"an estimate of {each.track.name!r}"
        if not words.is_mixture(each.stem):
            pairing.put(by_track[each.track], each.stem, each.path, what)
    unnamed = {track: held for track, held in by_track.items() if not track.has_named_stems}
    wanted = _stem_of_the_reference(unnamed)
    for track, held in by_track.items():
        if track in unnamed and wanted in held and WHOLE not in held:
            held = {WHOLE: held[wanted]} | {stem: path for stem, path in held.items() if stem in track.stems}
        track.estimates[system_name(system)] = held


def _stem_of_the_reference(estimated: dict[Track, dict[str, Path]]) -> str | None:
    """Which of a separator's outputs estimates references that are named for their items alone."""
    stems = {s for track, held in estimated.items() for s in held if s and track.stem_called(s) is None}
    if stems <= {"noise"} or stems - {"noise"} in ({"speech"}, {"vocals"}):
        return next(iter(stems - {"noise"}), None)
    for track, held in evidence.some(list(estimated.items()), 3):
        if (own := track.stem_called(WHOLE)) is None:
            continue
        outputs = {stem: held[stem] for stem in sorted(stems) if stem in held}
        if outputs and (found := evidence.gains(track.stems[own], list(outputs.values()))):
            # A mixture would be made up of them all.
            gains, left = found
            main = [stem for stem, gain in zip(outputs, gains, strict=True) if abs(gain) > 0.5]
            return main[0] if len(main) == 1 and left < 1 - evidence.RESEMBLANCE**2 else None
    return None


def _role(file: Placed) -> str:
    """The one name that sets the file apart, if there is just one."""
    folders = [folder for folder in file.folders if not words.is_plain(folder)]
    return folders[0] if len(folders) == 1 else WHOLE if folders else file.affix


def _without_strays(pairing: Pairing, placed: Sequence[Placed]) -> Sequence[Placed]:
    """Beside a file that is named for the target, one of an unknown name is no second estimate of it."""
    named = {(e.track, e.path.parent) for e in placed if e.stem and e.stem == e.track.stem_called(WHOLE)}
    strays = {e.path for e in placed if e.stem == WHOLE and (e.track, e.path.parent) in named}
    cause = "another file is named for the target. Rename or move it"
    pairing.unpaired += [(path, cause) for path in sorted(strays)]
    return [each for each in placed if each.path not in strays]


def _without_inputs(placed: Sequence[Placed]) -> Sequence[Placed]:
    """A tree may keep a copy of the mixtures beside the estimates. If it holds nothing else, it is meant."""
    inputs = {each.path: each for each in placed if each.stem == WHOLE and words.is_mixture(_role(each))}
    if len(inputs) == len(placed):
        return placed
    for each in inputs.values():
        if not each.track.mixtures and not each.track.has_named_stems:
            _add_mixture(each, _role(each).lower())
    return [each for each in placed if each.path not in inputs]


def _add_mixture(file: Placed, name: str) -> None:
    held = file.track.mixtures
    held[name if name not in held else str(file.path)] = file.path


def _anchor_name(file: Placed) -> str | None:
    names = [name for name in (*file.folders, file.affix) if name and not words.is_plain(name)]
    if not any(map(words.is_anchor, names)):
        return None
    last = names[-1]
    return f"anchor{last[6:]}" if last.lower().startswith("anchor") else f"anchor_{last}"


def _is_beside_reference(file: Placed) -> bool:
    return any(path.parent == file.path.parent for path in file.track.stems.values())


def _names_only_a_source(file: Placed) -> bool:
    if file.affix and words.stem_kind(words.words(file.affix)[0].text) != file.stem:
        return False
    return not file.track.has_named_stems or (file.stem == "noise" and not file.track.stem_called("noise"))


def _is_a_system(file: Placed) -> bool:
    """`noise.wav` may be the noise or a condition with noise added, `vocals.wav` a source or an estimate."""
    if file.track.has_named_stems:
        return False
    reference = next(iter(file.track.stems.values()))
    if evidence.lengths_differ([file.path, reference]):
        return True  # It was not mixed with the reference. Systems may be called s1 and s2.
    return evidence.resembles(file.path, reference)


def _by_system(pairing: Pairing, placed: Sequence[Placed]) -> dict[Label, list[Placed]]:
    by_folder: dict[Label, list[Placed]] = defaultdict(list)
    for each in _in_their_folders(pairing, placed):
        by_folder[tuple(folder for folder in each.folders if not words.is_split(folder))].append(each)
    by_label: dict[Label, list[Placed]] = defaultdict(list)
    for folders, files in by_folder.items():
        files = _without_longer_names(pairing, _without_copies(files))
        in_estimates = all(map(words.is_output, folders)) and not any(any(each.sides) for each in files)
        named = _clash(files) or not folders or in_estimates
        for each in files:
            by_label[(*folders, each.affix) if named and each.affix else folders].append(each)
    return by_label


def _clash(files: Sequence[Placed]) -> bool:
    return len({(each.track, each.stem) for each in files}) < len(files)


def _without_copies(files: list[Placed]) -> list[Placed]:
    """Enhancers save their input and its reference beside their output: `u1_noisy`, `u1_enhanced`."""
    if not _clash(files):
        return files
    copies = {each.affix for each in files if words.is_mixture(each.affix) or words.is_reference(each.affix)}
    if not files[0].folders and _is_beside_reference(files[0]):
        return files
    for each in files:
        if each.affix in copies and words.is_mixture(each.affix) and not (each.track.mixtures or each.stem):
            _add_mixture(each, each.affix.lower())
    return [each for each in files if each.stem or each.affix not in copies]


def _in_their_folders(pairing: Pairing, placed: Sequence[Placed]) -> list[Placed]:
    """Where `sys/anna/001` mirrors its reference's folder, `sys/ben/001` is not Anna's sentence too."""

    def mirrors(file: Placed) -> bool:
        return file.track.folders[-1] in file.path.parts[-4:]

    nested = [each for each in placed if each.track.folders and not words.is_split(each.track.folders[-1])]
    mirrored = {each.folders for each in nested if mirrors(each)}
    homes = {each.path.parent.parent for each in nested if each.path.parent.name == each.track.folders[-1]}
    strays = {
        each.path
        for each in nested
        if not mirrors(each)
        and each.folders[:-1] in mirrored
        and each.path.parent.parent in homes
        and not any(each.path.parent.parent in path.parents for path in each.track.stems.values())
    }
    pairing.unpaired += [(path, NO_TRACK) for path in sorted(strays)]
    return [each for each in placed if each.path not in strays]


def _without_longer_names(pairing: Pairing, files: list[Placed]) -> list[Placed]:
    """Beside `u1_enh` and `u2_enh`, the file `u1_2_enh` is of a track `u1_2`, whose reference is missing."""
    tracks: dict[tuple[str, str], set[Track]] = defaultdict(set)
    for each in files:
        tracks[each.sides].add(each.track)
    usual = [sides for sides, held in tracks.items() if len(held) > 1 or not any(sides)]
    most = max((len(tracks[sides]) for sides in usual), default=0)
    if len({each.track for each in files}) == 1 and _clash(files):
        return files

    def is_longer(before: str, after: str) -> bool:
        return any(
            (before, after) != sides and before.startswith(sides[0]) and after.endswith(sides[1])
            for sides in usual[:20]
        )

    odd = {sides for sides, held in tracks.items() if len(held) == 1 and most and is_longer(*sides)}
    strays = {each.path for each in files if each.sides in odd and each.affix}
    pairing.unpaired += [(path, NO_TRACK) for path in sorted(strays)]
    return [each for each in files if each.path not in strays]


def _names(labels: Iterable[Label], nameless: str) -> dict[Label, str]:
    """The shortest names that tell the systems apart."""
    labels = list(labels)
    shared = shared_folders(labels)

    def telling(label: Label) -> Label:
        # After a system's folder, a mixture's only mirrors the input's place.
        kept = [name for name in label if not (words.is_output(name) or words.is_plain(name))]
        return (*kept[:1], *(name for name in kept[1:] if not words.is_mixture(name)))

    for shorten in (lambda label: telling(label[shared:]) or telling(label)[-1:] or label[-1:], tuple):
        names = {label: "-".join(shorten(label)) or nameless for label in labels}
        if len({name.casefold() for name in names.values()}) == len(names):
            return names
    return {label: f"{name}-{number}" for number, (label, name) in enumerate(names.items(), 1)}
