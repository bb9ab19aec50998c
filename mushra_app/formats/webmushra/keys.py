"""Naming whatever a configuration asks for and its study will not do."""

from collections import defaultdict
from collections.abc import Iterator

from mushra_app.formats.webmushra.config import Config, Page, entries_at, is_off, is_set, text_at
from mushra_app.formats.webmushra.markup import KEPT, media
from mushra_app.formats.webmushra.pages import LIKERT, categories, label, own_images
from mushra_app.quoting import listed, names

_TOP = ("testname", "language", "showButtonPreviousPage", "pages")
_ANY = ("type", "id", "name", "content")
_TRIAL = (*_ANY, "reference", "stimuli", "showWaveform", "enableLooping", "switchBack", "randomize", "strict")
_ANCHORS = ("createAnchor35", "createAnchor70")
_LIKERT = (*_TRIAL, "response", "mustPlayback", "mustRate")
_HONOURED = {
    "mushra": (*_TRIAL, *_ANCHORS, "mustPlayback", "mustRate"),
    "bs1116": (*_TRIAL, *_ANCHORS, "mustPlayback", "mustRate"),
    "paired_comparison": (*_TRIAL, *_ANCHORS, "unforced", "mustPlayback", "mustRate"),
    "likert_single_stimulus": (*_LIKERT, "maxStimuli"),
    "likert_multi_stimulus": _LIKERT,
    "generic": (*_ANY, "questionnaire"),
    "consent": (*_ANY, "mustConsent"),
    "volume": (*_ANY, "stimulus"),
    "finish": (*_ANY, "popupContent", "questionnaire"),
}
_QUESTION = ("type", "name", "label", "optional", "min", "max", "response", "options")
_OF_THE_SERVER = ("testId", "bufferSize", "stopOnErrors", "remoteService", "writeResults", "showErrors")
# Flags for what a study never does, so that turning them off asks for nothing.
_NEVER = ("showConditionNames", "showResults", *_ANCHORS)
_WHY = {
    "showConditionNames": "sounds are never named",
    "showResults": "subjects are not shown their ratings",
    "mustRate: false": "every sound must be rated",
    "mustConsent: false": "consent is always needed",
    "randomize: false": "the comparisons are always shuffled",
    "defaultVolume": "subjects set their device's volume",
    "default": "no answer is filled in beforehand",
    "img": "the categories show their labels",
}


def differences(config: Config) -> list[str]:
    """What the configuration asks for and the study will not do."""
    foreign, ignored = defaultdict(list), defaultdict(list)
    notes = []
    for page in config.pages:
        if (kind := text_at(page, "type")) not in _HONOURED:
            foreign[kind or "(none)"].append(label(page))
            continue
        for key in dict.fromkeys(_ignored_keys(page, kind)):
            ignored[key].append(label(page))
        tags = media(text_at(page, "content") + text_at(page, "popupContent"))
        if lost := [tag for tag in tags if tag.strip("<>") not in KEPT]:
            notes.append(f"The text of {label(page)!r} lost its {', '.join(lost)}.")
    needless = [key for key in _OF_THE_SERVER if ignored.pop(key, []) or key in config.values]
    unknown = [key for key in config.values if key not in (*_TOP, *_OF_THE_SERVER)]
    # Keys that concern the same pages for the same reason share a sentence.
    alike = defaultdict(list)
    for key, labels in ignored.items():
        alike[_WHY.get("img" if key.startswith("img") else key), names(labels, 6)].append(key)
    return [
        *(
            f"Pages of the type {kind} have no counterpart and were left out: {names(labels, 50)}."
            for kind, labels in foreign.items()
        ),
        *(
            f"Not honoured in {pages}: {_keys(keys)}{f', since {why}' if why else ''}."
            for (why, pages), keys in alike.items()
        ),
        *([f"Not honoured at the top of the file: {_keys(unknown)}."] if unknown else []),
        *(
            [f"Not needed, since the study's own server does their work: {_keys(needless)}."]
            if needless
            else []
        ),
        *(notes if len(notes) < 6 else [*notes[:4], f"So did the texts of {len(notes) - 4} more pages."]),
    ]


def _keys(keys: list[str]) -> str:
    return listed(keys, 40, show=lambda key: f"`{key[:60]}`")


def _ignored_keys(page: Page, kind: str) -> Iterator[str]:
    for key in page:
        if key not in _HONOURED[kind]:
            yield from [key] if key not in _NEVER or is_set(page, key) else []
        elif is_off(page, key) and (
            key in ("mustRate", "mustConsent")
            or (key == "randomize" and kind in ("bs1116", "paired_comparison"))
        ):
            yield f"{key}: false"
        elif key in _ANCHORS and is_set(page, key) and not text_at(page, "reference"):
            yield key
    for question in entries_at(page, "questionnaire") if "questionnaire" in _HONOURED[kind] else ():
        yield from (key for key in question if key not in _QUESTION)
        options = (*entries_at(question, "response"), *entries_at(question, "options"))
        yield from (key for option in options for key in option if key not in ("value", "label"))
    for scale in categories(page) if kind in LIKERT else ():
        used = ("value", "label", *["img"] * bool(own_images(scale)))
        yield from (key for category in scale for key in category if key not in used and category[key])
