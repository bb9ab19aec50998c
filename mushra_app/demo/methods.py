"""A short test of the demo's sounds, with a trial or two in each method."""

from mushra_app.operations.lifecycle import copy_study
from mushra_app.storage.flac_files import encode_study
from mushra_app.storage.models import Study
from mushra_app.storage.studies import find_study, set_state
from mushra_app.studies.settings_file import parse_settings

NAME = "demo-methods"
SETTINGS = """\
title: "Demo: a tour of the test methods"
tasks:
  - name: overall
    title: MUSHRA
    instructions: All versions of one excerpt are rated side by side, against the reference (ITU-R BS.1534).
    trials_per_subject: 1
    training: false
  - name: mos
    title: Mean opinion score
    instructions: Each sound is rated alone, on five categories (ITU-T P.800).
    trials_per_subject: 2
  - name: pair
    title: Preference
    instructions: Two sounds, and one choice between them.
    tie: true
    trials_per_subject: 2
  - name: cmos
    title: Graded comparison
    instructions: Two sounds again, and this time you say by how much they differ.
    trials_per_subject: 1
  - name: abx
    title: ABX
    instructions: X is a copy of A or of B. This shows whether a difference can be heard at all.
    trials_per_subject: 2
  - name: bs1116
    title: Small impairments
    instructions: One of B and C is the reference. Find the other, and grade it (ITU-R BS.1116).
    trials_per_subject: 1
comment_box: true
closing: A study can mix these methods. The console shows this one's settings, and analyses your answers.
"""


def methods_study(demo: Study) -> Study:
    """It shares the demo's frozen sounds."""
    if study := find_study(NAME):
        return study
    tour = parse_settings(SETTINGS)
    changes = {key: getattr(tour, key) for key in ("comment_box", "closing")} | {"questionnaire": ()}
    changes["tasks"] = tuple(task.model_copy(update={"break_after": False}) for task in tour.tasks)
    study = copy_study(demo, NAME, title=tour.title, settings=demo.settings.model_copy(update=changes))
    encode_study(study)
    set_state(study, "open")
    return study
