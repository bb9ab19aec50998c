"""The methods paragraph's sentences on the test itself: who rated what, by which method, and how loud."""

from collections.abc import Iterator

import pandas as pd

from analysis.ratings import REFERENCE, Scale, in_task_order, is_hidden
from analysis.wording import count, listing, signed
from mushra_app.operations.reports.protocol import Protocol
from mushra_app.studies.settings import Loudness, Settings
from mushra_app.studies.tasks import Task
from mushra_app.studies.wording import Wording

METHODS = {
    "rating": "a category rating test",
    "pair": "a paired comparison",
    "abx": "an ABX test",
    "bs1116": "a triple-stimulus test with a hidden reference (after ITU-R BS.1116)",
}
ANCHORS = {
    "anchor_lp35": "3.5 kHz low-pass",
    "anchor_lp70": "7 kHz low-pass",
    "anchor_distortion": "target distortion",
}
METERS = {"iso532": ("ISO 532", "sones"), "bs1770": ("ITU-R BS.1770", "LUFS")}


def procedure(ratings: pd.DataFrame, subjects: int, protocol: Protocol) -> Iterator[str]:
    """`ratings` are the first presentations that were analysed; `subjects` counts the excluded too."""
    tasks = in_task_order(ratings["task"].unique())
    conditions = {task: _conditions(part) for task, part in ratings.groupby("task")}
    names = set().union(*conditions.values())
    systems = [name for name in names if not is_hidden(name)]
    anchors = sorted(
        ANCHORS.get(name, name.removeprefix("anchor_")) for name in names - {*systems, REFERENCE}
    )
    described = f" ({', '.join(anchors)})" * (anchors != ["anchor"])
    sounds = [
        count(len(systems), "system") * bool(systems),
        "a hidden reference" * (REFERENCE in names),
        f"{count(len(anchors), 'anchor')}{described}" * bool(anchors),
    ]
    yield (
        f"A panel of {count(subjects, 'subject')} rated {listing(filter(None, sounds))} on "
        f"{count(ratings['item'].nunique(), 'item')}{f' in {len(tasks)} tasks' * (len(tasks) > 1)}."
    )
    alike: dict[str, list[str]] = {}
    for task in tasks:
        alike.setdefault(_task(task, conditions[task], protocol), []).append(task)
    for text, same in alike.items():
        if len(tasks) == 1:
            yield f"This was {text}."
        else:
            yield f"The {listing(same, 20)} task{' was' if len(same) == 1 else 's were each'} {text}."
    if protocol.settings:
        yield from _listening(protocol.settings)
    if protocol.turned_round:
        yield f"The scale of {listing(protocol.turned_round)} was turned round, so that high scores are good."
    for noun, left_out in (("item", protocol.excluded_items), ("condition", protocol.excluded_conditions)):
        if left_out:
            yield f"The analysis left out {count(len(left_out), f'further {noun}')} ({listing(left_out)})."


def _conditions(ratings: pd.DataFrame) -> set[str]:
    names = pd.concat([ratings[key] for key in ("condition", "versus") if key in ratings]).dropna()
    return set(names.unique()) - {""}


def _task(name: str, conditions: set[str], protocol: Protocol) -> str:
    method, found = protocol.method(name), protocol.task_settings(name)
    task, place = found or (None, 0)
    text = _method(method, task, conditions, protocol)
    question, labels = _wording(protocol.settings, task, place) if protocol.settings and task else ("", ())
    text += f" with the question “{question}”" * bool(question)
    scale = protocol.scales[name]
    if method == "bs1116":
        return f"{text}, graded from 1.0 to 5.0 and analysed as the system's grade minus the reference's"
    if method == "abx" or (method == "pair" and scale == (-1, 1)):
        return text
    return f"{text}{',' * bool(question)} on a scale from {_ends(scale)}" + f" ({', '.join(labels)})" * bool(
        labels
    )


def _method(method: str, task: Task | None, conditions: set[str], protocol: Protocol) -> str:
    if method == "rating" and task:
        scales = {scale.name for scale in task.rated_scales}
        if scales == {"sig", "bak", "ovrl"}:
            return "a category rating test after ITU-T P.835"
        if scales <= {"mos", "dcr"}:
            return (
                f"{'an absolute' if scales == {'mos'} else 'a degradation'} category rating test (after "
                "ITU-T P.800)"
            )
    if method != "mushra":
        return METHODS[method]
    if REFERENCE in conditions and (task is None or task.shows_reference):
        return "a MUSHRA test (after ITU-R BS.1534)"
    if not protocol.method_known:
        return "a rating test"
    return (
        "a multi-stimulus test with no "
        f"{'reference' if task and not task.shows_reference else 'hidden reference'}"
    )


def _wording(settings: Settings, task: Task, place: int) -> tuple[str, tuple[str, ...]]:
    """The question and the scale's labels, as subjects read them."""
    text = Wording(settings).task(task)
    own = text.scales[place] if len(text.scales) > 1 else text
    return " ".join(own.question.split()), tuple(filter(None, own.labels))


def _ends(scale: Scale) -> str:
    return " to ".join(signed(f"{end:g}") for end in scale)


def _listening(settings: Settings) -> Iterator[str]:
    yield _loudness(settings.loudness)
    if settings.remote.headphone_check != "none":
        kind = {"huggins": "Huggins pitch", "antiphase": "antiphase tones"}[settings.remote.headphone_check]
        yield f"Subjects took a headphone check ({kind})."


def _loudness(loudness: Loudness) -> str:
    if loudness.method == "none":
        return "The sounds' relative levels were not changed."
    meter, unit = METERS[loudness.method]
    # The level is lowered for the whole study if a sound would clip, so it is only what was aimed at.
    level = f", aiming at {signed(f'{loudness.level:g}')} {unit}" if loudness.level is not None else ""
    within = (
        "every sound was matched to it"
        if loudness.equalize
        else "an item's sounds kept their relative levels"
    )
    return f"The items were brought to one loudness by {meter}{level}, and {within}."
