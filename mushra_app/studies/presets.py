"""Ready-made settings for the usual kinds of test. Importing this is quick."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mushra_app.errors import MushraError

if TYPE_CHECKING:
    from mushra_app.studies.settings import Settings

KEYS = ("tasks", "anchors", "loudness", "lengths")
"""What a preset decides."""


@dataclass(frozen=True)
class Preset:
    title: str
    about: str
    text: str = ""
    """Its part of `study.yaml`. With none, the defaults hold."""


PRESETS = {
    "separation": Preset(
        "Source separation", "MUSHRA in the four tasks of Emiya et al., with their anchors."
    ),
    "codec": Preset(
        "Codec",
        "MUSHRA after ITU-R BS.1534: one task, with the two low-pass anchors.",
        """\
tasks: [overall]
anchors: [lp35, lp70]
loudness: none          # the files' own levels; bs1770 makes the references equally loud
""",
    ),
    "enhancement": Preset(
        "Speech enhancement",
        "ITU-T P.835: each sound is rated for its speech, its background, and overall.",
        """\
tasks:
  - name: p835
    practice: 2
    trials_per_subject: 48    # a larger design is dealt out evenly over the subjects
anchors: []
loudness: {method: bs1770, equalize: true}
""",
    ),
    "synthesis": Preset(
        "Speech synthesis",
        "Mean opinion scores after ITU-T P.800. No reference is needed, and lengths may differ.",
        """\
tasks:
  - name: mos
    practice: 2
    listen_to_end: true
    trials_per_subject: 80    # a larger design is dealt out evenly over the subjects
anchors: []
loudness: {method: bs1770, equalize: true}
lengths: own
""",
    ),
    "preference": Preset(
        "Preference",
        "A or B, or no preference, for every pair of systems. No reference is needed.",
        """\
tasks:
  - name: pair                # cmos asks by how much, from -3 to 3
    tie: true
    practice: 1
    trials_per_subject: 60    # a larger design is dealt out evenly over the subjects
anchors: []
loudness: {method: bs1770, equalize: true}    # else the louder sound tends to win
""",
    ),
}


def preset_text(name: str) -> str:
    """The commented `study.yaml` of a new study, with the preset in place of the default protocol."""
    preset = _named(name)
    starter = Path(__file__).with_name("starter.yaml").read_text(encoding="utf-8")
    if not preset.text:
        return starter
    heading = f"# Settings of a mushra-lab study, from the preset `{name}`.\n# {preset.about}\n"
    general = starter[starter.index("version:") : starter.index("# In this order")]
    rest = starter[starter.index("repeats:") :]
    return (
        f"{heading}# `mushra check` tests this file and the audio beside it.\n{general}{preset.text}\n{rest}"
    )


def with_preset(settings: "Settings", name: str) -> "Settings":
    """The texts, questions and admission stay. A question that was tied to an old task goes."""
    from mushra_app.studies.settings_file import parse_settings

    preset = parse_settings(_named(name).text)
    questions = tuple(question for question in settings.questionnaire if question.tasks is None)
    return settings.model_copy(
        update={key: getattr(preset, key) for key in KEYS} | {"questionnaire": questions}
    )


def _named(name: str) -> Preset:
    if name not in PRESETS:
        raise MushraError(f"There is no preset {name[:40]!r}. Choose from {', '.join(PRESETS)}.")
    return PRESETS[name]
