"""Finding a study's items and their files. Nothing here writes to the folder."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.gathering import gather
from mushra_app.progress import Progress, silent
from mushra_app.studies.embedded import embedded_paths
from mushra_app.studies.item_files import ItemFiles
from mushra_app.studies.layouts import standard, telling
from mushra_app.studies.layouts.choices import Choices
from mushra_app.studies.layouts.listing import audio_under
from mushra_app.studies.layouts.naming import Namer, for_a_study
from mushra_app.studies.layouts.patterned import listed_item, patterned_items, patterned_tracks
from mushra_app.studies.layouts.permutation import NOTHING_TO_PERMUTE, permute
from mushra_app.studies.layouts.stems import settle
from mushra_app.studies.layouts.tracks import Pairing, items_of
from mushra_app.studies.layouts.unset import recognise
from mushra_app.studies.patterns import locate, plain_name
from mushra_app.studies.problems import Problem, error, warning
from mushra_app.studies.settings import Settings
from mushra_app.studies.settings_file import FILE_NAME, parse_settings, read_settings_text, settings_path

__all__ = ["Finding", "ItemFiles", "StudyFolder", "open_study", "require_confined"]


@dataclass(frozen=True)
class StudyFolder:
    name: str
    path: Path
    settings: Settings
    items: tuple[ItemFiles, ...]
    problems: tuple[Problem, ...] = ()
    """What was found wrong with the layout. Files and items with an error are left out of `items`."""
    understood: tuple[str, ...] = ()
    """A few lines on what was taken for the items, the systems, the reference and the other sources."""
    unused: tuple[Path, ...] = ()
    """The folder's audio files that no item has."""
    recognised: bool = False
    """Whether the layout was recognised, being neither our own nor given by the settings."""
    notes: dict[Path, str] = field(default_factory=dict)
    """On the estimates that are taken as something else than their names say."""


@dataclass(frozen=True)
class Finding:
    reading: Sequence[str] = ()
    """The words that choose among the readings of a folder."""
    permute: bool = False
    to_score: bool = False
    """Nobody will listen, so there may be more items, and a track's items are named `track/stem`."""
    progress: Progress = silent


def open_study(
    folder: Path, *, settings: Settings | None = None, confined: bool = False, finding: Finding | None = None
) -> StudyFolder:
    """List a study folder, with its own `study.yaml` unless `settings` are given.

    `confined` refuses settings that name files outside the folder, as an upload's must not.
    """
    if not folder.is_dir():
        raise MushraError(f"{folder}: there is no such folder. Give a study folder.")
    problems = []
    if settings is None and (path := settings_path(folder)):
        text, guessed = read_settings_text(path)
        settings = parse_settings(text, str(path))
        if guessed:
            problems.append(warning(f"{path}: it is not UTF-8, so accents may show wrong. Save it as UTF-8."))
    settings = settings or Settings()
    if confined:
        require_confined(folder, settings)
    finder = _Finder(folder, settings, finding or Finding())
    items = finder.items()
    problems += finder.problems
    for name in (
        settings.items.keys() - {item.name.replace("/", "-") for item in items} - finder.listed.keys()
    ):
        problems.append(warning(f"{folder / FILE_NAME}: it describes {name!r}, which is no item."))
    if not items and all(problem.severity == "warning" for problem in problems):
        raise MushraError(
            "\n".join([_nothing_found(folder, settings), *gather(p.message for p in finder.problems)])
        )
    unused = finder.unused(items)
    problems += telling.unused_warning(folder, unused, (entry.path for entry in finder.entries), folder)
    name = settings.name or plain_name(folder.resolve().name).lstrip(".") or "study"
    said = telling.understood(items, folder)
    return StudyFolder(
        name,
        folder,
        settings,
        tuple(items),
        tuple(problems),
        said,
        tuple(unused),
        finder.recognised,
        finder.notes,
    )


def require_confined(folder: Path, settings: Settings) -> None:
    """Refuse settings that name files outside the folder."""
    names: list[str | None] = [settings.transcripts]
    if files := settings.files:
        names += files.patterns()
    for item in settings.items.values():
        names += [
            item.target,
            item.mixture,
            *item.others,
            *item.estimates.values(),
            *item.anchor_files.values(),
        ]
    for name in filter(None, names):
        if "\0" in name or not locate(folder, name).resolve().is_relative_to(folder.resolve()):
            raise MushraError(f"{FILE_NAME}: {name} is outside the study's folder. Put the file inside it.")


def _nothing_found(folder: Path, settings: Settings) -> str:
    remedy = (
        "Give each system a folder beside one called `reference`, with the same file names, or put each item "
        "in a folder of its own, with target.wav and estimates/SYSTEM.wav"
    )
    if files := settings.files:
        remedy = f"No audio file matches {files.patterns()[0]}; correct the pattern"
        if files.has_stems or files.only_estimated:
            remedy = f"No estimate was found for any {files.target}; correct the patterns"
    return f"{folder}: no items were found. {remedy}."


class _Finder:
    def __init__(self, folder: Path, settings: Settings, finding: Finding) -> None:
        self.folder, self.settings, self.finding = folder, settings, finding
        examples = {folder / path for path in embedded_paths(settings)}
        self.entries = [entry for entry in audio_under(folder) if entry.path not in examples]
        self.listed = {
            plain_name(name): item for name, item in settings.items.items() if item.target or item.estimates
        }
        self.namer, self.choices = Namer(), Choices(finding.reading)
        self.problems = self.namer.problems
        self.recognised = self.standard = self.permuted = False
        self.notes: dict[Path, str] = {}

    def items(self) -> list[ItemFiles]:
        listed = [listed_item(self.folder, name, item, self.namer) for name, item in self.listed.items()]
        found = [item for item in self._found() if item and item.name not in self.listed]
        self.choices.require_used(self.folder)
        if self.finding.permute and not self.permuted:
            raise MushraError(f"{self.folder}: {NOTHING_TO_PERMUTE}")
        return self._admit([*filter(None, listed), *found])

    def unused(self, items: Sequence[ItemFiles]) -> list[Path]:
        """Without those that a problem names already."""
        if self.standard:
            return standard.unplaced(self.entries, items)
        named = {problem.message.partition(": ")[0] for problem in self.problems}
        return telling.unused_files((entry.path for entry in self.entries), items, map(Path, named))

    def _found(self) -> Sequence[ItemFiles | None]:
        files = self.settings.files
        if files and files.has_stems:
            pairing = patterned_tracks(self.folder, files)
            settle(pairing, self.choices, self.folder)
            return self._items_of(pairing)
        if files:
            return list(patterned_items(self.folder, files, self.namer))
        if self.listed:
            return []
        own = standard.has_estimates(self.entries)
        sure = standard.has_targets(self.entries) or (own and not self.settings.needs_reference())
        if self.finding.reading or not sure:
            try:
                if (found := self._recognised(alone=not own)) or not own:
                    return found
            except MushraError:
                if not own or self.finding.reading:
                    raise
        return self._standard()

    def _standard(self) -> list[ItemFiles]:
        namer = Namer()
        items = list(filter(None, standard.standard_items(self.folder, self.settings, namer)))
        if standard.may_hold_systems(items):
            if standard.holds_systems(items) and (found := self._recognised(alone=False)):
                return found
            cause = "the files beside each target are taken as interfering sources"
            remedy = "If they are estimates, give `--reading target` to `mushra score` or `init`"
            self.problems.append(warning(f"{self.folder}: {cause}. {remedy}."))
        self.standard = True
        self.problems += namer.problems
        return items

    def _recognised(self, *, alone: bool) -> list[ItemFiles]:
        """`alone` allows a table of sounds with no reference."""
        needs = self.settings.needs_reference()
        found = recognise(
            self.folder, self.entries, self.choices, self.namer, needs_reference=needs or not alone
        )
        if isinstance(found, Pairing):
            found = self._items_of(found)
            if found and not needs and not self.finding.to_score:
                remedy = "To have it rated among the systems, give a task `hidden_reference: true`"
                self.problems.append(warning(f"{self.folder}: no task plays the reference. {remedy}."))
        self.recognised = bool(found)
        return found

    def _items_of(self, pairing: Pairing) -> list[ItemFiles]:
        if self.finding.permute:
            self.permuted = permute(pairing, self.finding.progress)
        items = for_a_study(items_of(pairing), joint="/" if self.finding.to_score else "-")
        self.problems += pairing.problems
        self.problems += [warning(f"{path}: {cause}.") for path, cause in pairing.unpaired]
        self.notes = pairing.notes
        return items

    def _admit(self, items: list[ItemFiles]) -> list[ItemFiles]:
        """Keep the items that are within the limits and whose names can be told apart."""
        most = limits.MAX_SCORED_ITEMS if self.finding.to_score and not self.standard else limits.MAX_ITEMS
        if len(items) > most:
            raise MushraError(f"{self.folder}: {len(items)} items; the limit is {most}. Split it.")
        named = self.namer.distinct((item.name.replace("/", "-"), item.target) for item in items)
        admitted = []
        for item in items:
            cause = None
            if len(item.others) >= limits.MAX_SOURCES:
                cause = (
                    f"has {len(item.others) + 1} sources; the limit is {limits.MAX_SOURCES}. Sum some of them"
                )
            elif len(item.estimates) + len(item.anchors) > limits.MAX_ESTIMATES:
                cause = f"is over the limit of {limits.MAX_ESTIMATES} estimates and anchors. Split the study"
            elif item.joined and not self.finding.to_score:
                cause = "has an estimate of the accompaniment, but no vocals to leave out. Add vocals.wav"
            elif not item.has_reference and self.settings.needs_reference(item.name) and not self.recognised:
                cause = "has no target, which its tasks need. Name one, or rate it alone with `tasks: [mos]`"
            if cause:
                self.problems.append(error(f"{item.target}: its item {cause}."))
            elif named.get(item.name.replace("/", "-")) == item.target:
                admitted.append(item)
        return admitted
