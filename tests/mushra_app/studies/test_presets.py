"""Each preset takes the folder that its users have, with no change and no warning."""

import numpy as np
import pytest
import soundfile

from harness.servers import mushra
from mushra_app.studies.folder import open_study
from mushra_app.studies.presets import KEYS, PRESETS
from mushra_app.studies.settings_file import parse_settings

CODED = ("reference", "opus", "lyra")


def speech_folders(root, systems, rate, *, own_lengths=False):
    for item in range(2):
        for number, system in enumerate(systems):
            time = np.arange(round(rate * (1.5 + 0.7 * number * own_lengths))) / rate
            voice = sum(
                np.sin(2 * np.pi * k * (140 + 30 * item) * (time + time**2 / 9)) / k for k in range(1, 40)
            )
            noise = np.random.default_rng([item, number]).normal(0, 0.002 * number, len(time))
            (root / system).mkdir(parents=True, exist_ok=True)
            soundfile.write(
                root / system / f"utt{item}.wav", 0.05 * voice * np.sin(6 * time) ** 2 + noise, rate
            )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "systems", "rate", "trials"),
    [
        ("separation", CODED, 24_000, 6),
        ("codec", CODED, 48_000, 2),
        ("codec", CODED, 16_000, 2),
        ("enhancement", ("clean", "noisy", "wiener", "dnn"), 16_000, 6),
        ("enhancement", ("wiener", "dnn"), 16_000, 4),
        ("synthesis", ("vits", "tacotron", "fastspeech"), 22_050, 6),
        ("synthesis", ("ground_truth", "vits"), 22_050, 4),
        ("preference", ("old", "new"), 22_050, 2),
        ("preference", CODED, 24_000, 2),
    ],
)
def test_init_then_check(tmp_path, preset, systems, rate, trials):
    speech_folders(tmp_path, systems, rate, own_lengths=preset == "synthesis" or "old" in systems)
    assert mushra("init", tmp_path, "--preset", preset).exit_code == 0
    checked = mushra("check", tmp_path)
    assert checked.exit_code == 0 and "Warning" not in checked.output, checked.output
    assert f"{trials} trials" in checked.output and len(open_study(tmp_path).items) == 2


def test_a_preset_sets_only_the_keys_that_another_replaces():
    assert {key for each in PRESETS.values() for key in parse_settings(each.text).model_fields_set} == set(
        KEYS
    )
