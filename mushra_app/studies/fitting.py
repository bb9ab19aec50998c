"""Fitting the default protocol to a study's audio. What the settings spell out is left as it is."""

from dataclasses import replace

from mushra_app.studies.folder import StudyFolder
from mushra_app.studies.playback import has_sources


def fit_to_audio(study: StudyFolder) -> StudyFolder:
    """Where no item has other sources, leave out the task and the anchor that are about them."""
    settings = study.settings
    if not study.items or any(map(has_sources, study.items)):
        return study
    changes: dict[str, object] = {}
    asked_about = any("interference" in (question.tasks or ()) for question in settings.questionnaire)
    if "tasks" not in settings.model_fields_set and not asked_about:
        changes["tasks"] = tuple(task for task in settings.tasks if task.name != "interference")
    if "anchors" not in settings.model_fields_set:
        changes["anchors"] = tuple(name for name in settings.anchors if name != "anchor_interference")
    said = ["The audio has no other sources, so the task `interference` is left out."] * ("tasks" in changes)
    return replace(study, settings=settings.model_copy(update=changes), understood=(*study.understood, *said))
