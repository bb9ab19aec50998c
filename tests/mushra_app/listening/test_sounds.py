"""Sounds as they travel."""

import io
import re
import shutil
import zlib

import numpy as np
import pytest
import soundfile

from mushra_app.jobs.lifecycle import delete_study
from mushra_app.storage.studies import frozen_folder, get_study
from mushra_app.studies import flac


def fetch(taker, query=""):
    replies = {key: taker.client.get(url + query) for key, url in taker.trial["playlist"]["urls"].items()}
    for reply in replies.values():
        reply.get_data()
        reply.close()
    return replies


def samples(data):
    return soundfile.read(io.BytesIO(data), dtype="int32")[0]


@pytest.mark.parametrize(("subtype", "channels", "rate"), [("PCM_24", 2, 96000), ("PCM_16", 1, 11025)])
def test_silence_and_noise_get_one_size_and_keep_their_samples(
    tmp_path, monkeypatch, subtype, channels, rate
):
    monkeypatch.setattr(flac, "_FILLING_BYTES", 1000)
    noise = np.random.default_rng(1).uniform(-1, 1, (9000, channels))
    noise[:2] = [[-1], [1]]
    sounds = {"noise": noise, "silence": 0 * noise, "quiet": noise / 900, "short": noise[:7]}
    for name, sound in sounds.items():
        soundfile.write(tmp_path / name, sound, rate, subtype, format="WAV")
    assert flac.encode_item(tmp_path, sounds, tmp_path / "out")
    sent = {name: (tmp_path / "out" / flac.flac_name(name)).read_bytes() for name in sounds}
    assert len({len(data) for data in sent.values()}) == 1
    assert sent["noise"][:42] == sent["silence"][:42] == sent["quiet"][:42]
    for name, data in sent.items():
        np.testing.assert_array_equal(samples(data), samples((tmp_path / name).read_bytes()))
        assert len(zlib.compress(data)) > 0.98 * len(data), "a compressing tunnel would tell them apart"


def test_filling_of_any_size_is_exact(monkeypatch):
    monkeypatch.setattr(flac, "_FILLING_BYTES", 20)
    assert {len(b"".join(flac._filling(size, "x"))) - size for size in range(100)} == {8}


@pytest.mark.slow
@pytest.mark.parametrize("bits", [24, 16])
def test_a_trials_sounds_are_the_frozen_ones_and_look_alike(make_lab, bits):
    taker = make_lab(f"bits: {bits}", items=1, channels=2).taker().consent().to_trial()
    sent, frozen = fetch(taker), fetch(taker, "?format=wav")
    assert len({tuple(reply.headers) for reply in sent.values()}) == 1
    for key, reply in sent.items():
        assert (reply.mimetype, frozen[key].mimetype) == ("audio/flac", "audio/wav")
        assert len(reply.data) < len(frozen[key].data)
        np.testing.assert_array_equal(samples(reply.data), samples(frozen[key].data))


@pytest.mark.slow
def test_copies_are_made_when_missing_and_go_with_their_study(make_lab):
    lab = make_lab(items=1)
    taker = lab.taker().consent().to_trial()
    first = fetch(taker)["1"].data
    shutil.rmtree(lab.data / "flac")
    (lab.data / "flac").write_text("in the way, as a full disk would be")
    assert {reply.mimetype for reply in fetch(taker).values()} == {"audio/wav"}
    (lab.data / "flac").unlink()
    assert fetch(taker)["1"].data == first
    with lab.app.app_context():
        assert not list(frozen_folder(get_study("study")).rglob("*.flac"))
        delete_study(get_study("study"))
    assert not list(lab.data.rglob("*.flac"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        "tasks: [overall, target]",
        "tasks: [overall]\nremote: {items_per_subject: 1}",
        *(f"tasks: [{task}]" for task in ("mos", "pair", "abx", "bs1116")),
    ],
)
def test_the_welcome_page_gives_the_download(make_lab, monkeypatch, settings):
    monkeypatch.setattr("mushra_app.listening.entry.sound_bytes", lambda *_: 10**6)
    lab, urls = make_lab(f"anchors: []\n{settings}", systems=3), set()
    stated = int(re.search(r"(\d+) MB", lab.taker().get(lab.link).page)[1])
    taker = lab.taker().consent()
    while taker.step != "thanks":
        urls |= set(re.findall(r"/sounds/[\w/.-]+", taker.page))
        taker.rate() if "trial" in taker.step else taker.post()
    assert stated == len(urls)
