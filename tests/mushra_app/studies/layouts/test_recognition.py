"""Each layout is judged by the sounds: an estimate must be paired with the sources that it was made of."""

import numpy as np
import pytest

from harness.layouts import BAND, lay_out, musdb, source
from mushra_app.errors import MushraError
from mushra_app.operations.scoring.musdb import find_in_trees
from mushra_app.studies.folder import Finding, open_study
from mushra_app.studies.freeze import audio_digest
from mushra_app.studies.items import load_item
from mushra_app.studies.layouts.choices import SeveralReadings
from mushra_app.studies.starter import init_study

SPEAKERS = {"s1/{i}.wav": "s1", "s2/{i}.wav": "s2"}
WHAM = SPEAKERS | {"noise/{i}.wav": "noise", "mix_both/{i}.wav": "s1 s2 noise"}
WHAM |= {"mix_clean/{i}.wav": "s1 s2", "mix_single/{i}.wav": "s1 noise"}


def under(folder, files):
    return {f"{folder}/{name}": sounds for name, sounds in files.items()}


def require_right_pairs(items, systems, others):
    """Every estimate is its target at 15 dB or more, and the interference is `others` unit sources."""
    assert items and {name for item in items for name in item.estimates} == set(systems)
    for item in items:
        audio = load_item(item)
        for estimate in audio.estimates.values():
            assert np.sum(audio.target**2) > 30 * np.sum((estimate - audio.target) ** 2), item
        sources = sum(np.var(each) for each in audio.others.values()) / 0.05**2
        assert round(sources) in np.atleast_1d(others), item


FOLDERS = {
    **{
        word: ({f"{word}/{{i}}.wav": "x", "a/{i}.wav": "x ~a", "b 2/{i}.flac": "x ~b"}, 2, ["a", "b 2"], 0)
        for word in ("ref", "Reference", "clean", "GT", "ground_truth", "Ground Truth", "originals", "target")
    },
    "VoiceBank-DEMAND": (
        {"clean_testset_wav/{i}.wav": "x", "noisy_testset_wav/{i}.wav": "x n", "segan/{i}.wav": "x ~n"}
        | {"clean_trainset_28spk_wav/t{n}.wav": "t", "noisy_trainset_28spk_wav/t{n}.wav": "t n"},
        *(2, ["segan"], 1),
    ),
    "suffixes": (
        {"clean/{i}.wav": "x", "noise/{i}.wav": "n", "a/{i}_enhanced.wav": "x ~n", "b/enh-{i}.wav": "x ~n"},
        *(2, ["a", "b"], 1),
    ),
    "suffix on both": ({"clean/{i}_clean.wav": "x", "out/{i}_DeepFilterNet3.wav": "x ~n"}, 2, ["out"], 0),
    "input beside output": (
        {"clean/{i}.wav": "x", "dns64/{i}_enhanced.wav": "x ~n", "dns64/{i}_noisy.wav": "x n"},
        *(2, ["dns64"], 1),
    ),
    "DNS": (
        {"clean/clean_fileid_{n}.wav": "x", "noisy/clnsp{n}7_{i}_noise_snr{n}_tl-2{n}_fileid_{n}.wav": "x n"}
        | {"net/clnsp{n}7_{i}_noise_snr{n}_tl-2{n}_fileid_{n}.wav": "x ~n"},
        *(2, ["net"], 1),
    ),
    "nested systems": (
        {"data/ref/{i}.wav": "x", "results/a/wav/{i}.wav": "x ~a", "results/b/wav/{i}.wav": "x ~b"},
        *(2, ["a", "b"], 0),
    ),
    "flat": (
        {
            "{i}_ref.wav": "x",
            "{i}-demucs.wav": "x ~n",
            "{i}_open_unmix v1.2.wav": "x ~m",
            "{i}_mix.wav": "x n",
        },
        *(2, ["demucs", "open_unmix v1.2"], 1),
    ),
    "flat, system first": ({"gt_{i}.wav": "x", "ours_{i}.wav": "x ~a"}, 2, ["ours"], 0),
    "flat with stems": (
        {"{i}_vocals_ref.wav": "v", "{i}_drums_ref.wav": "d", "{i}_vocals_net.wav": "v ~d"},
        *(2, ["net"], 1),
    ),
    "folder an item": (
        {"{i}/reference.wav": "x", "{i}/a.wav": "x ~d", "{i}/b.wav": "x ~b", "{i}/drums.wav": "d"}
        | {"{i}/anchor35.wav": "x ~lp"},
        *(2, ["a", "b"], 1),
    ),
    "noise as a condition": (
        {"{i}/ref.wav": "x", "{i}/noise.wav": "x ~n", "{i}/1.wav": "x ~a"},
        2,
        ["noise", "1"],
        0,
    ),
    "target among the systems": (
        {"{i}/target.wav": "x", "{i}/a.wav": "x ~a", "{i}/b.wav": "x ~b"},
        2,
        ["a", "b"],
        0,
    ),
    "items named like stems": (
        {"{i}_ref.wav": "x", "{i}_a.wav": "x ~a", "guitar_ref.wav": "g", "guitar_a.wav": "g ~a"},
        *(3, ["a"], 0),
    ),
    "items that end like stems": ({"ref/{i}_speech.wav": "x", "a/{i}_speech.wav": "x ~a"}, 2, ["a"], 0),
    "systems called s1 and s2": (
        {"gt/{i}.wav": "x", "s1/{i}.wav": "x ~a", "s2/{i}.wav": "x ~b"},
        2,
        ["s1", "s2"],
        0,
    ),
    "a folder for each stem's references": (
        {
            "ref_vocals/{i}.wav": "v",
            "ref_drums/{i}.wav": "d",
            "a/{i}/vocals.wav": "v ~d",
            "a/{i}/drums.wav": "d ~v",
        },
        *(4, ["a"], 1),
    ),
    "references and estimates in each track": (
        {"{i}/Originals/vocals.wav": "v", "{i}/Originals/bass.wav": "b", "{i}/Estimated/vocals.wav": "v ~b"},
        *(2, ["Estimated"], 1),
    ),
    "item repeated": ({"{i}/{i}_ref.wav": "x", "{i}/{i}_a.wav": "x ~a"}, 2, ["a"], 0),
    "reference beside estimates": (
        {"{i}/reference.wav": "x", "{i}/kazoo.wav": "k", "{i}/estimates/a.wav": "x ~k"},
        *(2, ["a"], 1),
    ),
    "MUSDB and Demucs": (
        musdb("musdb18hq/test")
        | {
            "separated/htdemucs/{i}/vocals.wav": "vocals ~bass",
            "separated/mdx/{i}/vocals.wav": "vocals ~bass",
        }
        | {"separated/htdemucs/{i}/no_vocals.wav": f"{BAND} ~vocals"},
        *(4, ["htdemucs", "mdx"], [1, 3]),
    ),
    "stems with their mixture": (
        musdb("test")
        | {"spleeter/{i}/vocals.wav": "vocals ~bass", "uvr/{n}_{i}_(Vocals).wav": "vocals ~bass"},
        *(2, ["spleeter", "uvr"], 3),
    ),
    "one reference against two stems": (
        {
            "ref/{i}.wav": "vocals",
            "demucs/{i}/vocals.wav": "vocals ~b",
            "demucs/{i}/no_vocals.wav": "b ~vocals",
        },
        *(2, ["demucs"], 0),
    ),
    "LibriMix": (
        SPEAKERS | {"mix_clean/{i}.wav": "s1 s2", "net/s1/{i}.wav": "s1 ~s2", "net/s2/{i}.wav": "s2 ~s1"},
        *(4, ["net"], 1),
    ),
    "WHAM": (WHAM | {"net/{i}_s1.wav": "s1 ~noise", "net/{i}_s2.wav": "s2 ~noise"}, 4, ["net"], 2),
    "SpeechBrain": (
        {"item{i}_mix.wav": "a b", "item{i}_source1.wav": "a", "item{i}_source2.wav": "b"}
        | {"item{i}_source1hat.wav": "a ~b", "item{i}_source2hat.wav": "b ~a"},
        *(4, ["hat"], 1),
    ),
    "Asteroid": (
        {"ex_{n}/mixture.wav": "a b", "ex_{n}/s0.wav": "a", "ex_{n}/s1.wav": "b"}
        | {"ex_{n}/s0_estimate.wav": "a ~b", "ex_{n}/s1_estimate.wav": "b ~a"},
        *(4, ["estimate"], 1),
    ),
}


@pytest.mark.parametrize(("files", "count", "systems", "others"), FOLDERS.values(), ids=FOLDERS)
def test_one_folder_is_recognised_and_written_down_as_patterns(tmp_path, files, count, systems, others):
    study = open_study(lay_out(tmp_path, files))
    assert len(study.items) == count and not [each for each in study.problems if each.severity == "error"]
    require_right_pairs(study.items, systems, others)
    init_study(tmp_path)
    written = open_study(tmp_path)
    assert written.settings.files and not written.recognised
    assert audio_digest(written) == audio_digest(study)


VOCALS, REST = "vocals ~drums", f"{BAND} ~vocals"
TREES = {
    "Demucs": (musdb("ref/test"), {"htdemucs/{i}/drums.wav": "drums ~bass"}, ["drums"], 3),
    "Demucs, flat": (musdb("ref"), {"{i}_vocals.wav": VOCALS, "{i}_no_vocals.wav": REST}, None, [1, 3]),
    "Demucs, minus": (musdb("ref"), {"{i}/minus_drums.wav": "vocals bass other ~drums"}, ["no_drums"], 1),
    "Spleeter": (musdb("ref"), {"{i}/vocals.wav": VOCALS, "{i}/accompaniment.wav": REST}, None, [1, 3]),
    "Open-Unmix": (musdb("ref"), {"{i}_umxl/vocals.wav": VOCALS}, ["vocals"], 3),
    "UVR": (musdb("ref"), {"{n}_{i}_(Vocals).wav": VOCALS, "{n}_{i}_(Instrumental).wav": REST}, None, [1, 3]),
    "UVR, no drums": (musdb("ref"), {"1_{i}_(No Drums).wav": "vocals bass other ~drums"}, ["no_drums"], 1),
    "audio-separator": (
        musdb("ref"),
        {"{i}_(Instrumental)_Kim_Vocal_2.wav": REST, "{i}_(Vocals)_Kim_Vocal_2.wav": VOCALS},
        *(None, [1, 3]),
    ),
    "MSST, two stems": (musdb("ref"), {"{i}/vocals.wav": VOCALS, "{i}/other.wav": REST}, None, [1, 3]),
    "a model named for a stem": (
        musdb("ref"),
        {"vocals/{i}_kim_vocal_2_instrumental.wav": REST, "vocals/{i}_kim_vocal_2_vocals.wav": VOCALS},
        *(None, [1, 3]),
    ),
    "Demucs on mixture.wav": (musdb("ref"), {"{i}/htdemucs/mixture/vocals.wav": VOCALS}, ["vocals"], 3),
    "MSST, flat": (musdb("ref"), {"{i}_vocals.wav": VOCALS, "{i}_other.wav": REST}, None, [1, 3]),
    "two of four stems": (
        musdb("ref"),
        {"{i}/vocals.wav": VOCALS, "{i}/other.wav": "other ~bass"},
        *(["other", "vocals"], 3),
    ),
    "a folder a stem": (musdb("ref"), {"vocals/{i}.wav": VOCALS, "instrumental/{i}.wav": REST}, None, [1, 3]),
    "vocals and mixture": (
        {"ref/{i}/vocals.wav": "vocals", "ref/{i}/mix.wav": f"vocals {BAND}"},
        {"{i}/no_vocals.wav": REST},
        *(["accompaniment"], 1),
    ),
    "a sum among the stems": (
        musdb("ref") | {"ref/{i}/instrumental.wav": BAND},
        {"{i}/vocals.wav": VOCALS, "{i}/no_vocals.wav": REST},
        *(None, [1, 3]),
    ),
    "a sum of more than the stems": (
        {"ref/{i}/vocals.wav": "vocals", "ref/{i}/drums.wav": "drums", "ref/{i}/instrumental.wav": BAND},
        {"{i}/vocals.wav": VOCALS, "{i}/no_vocals.wav": REST},
        *(None, [1, 3]),
    ),
    "an instrumental that is a source": (
        {"ref/{i}/vocals.wav": "vocals", "ref/{i}/choir.wav": "c", "ref/{i}/instrumental.wav": "band"},
        {"{i}/vocals.wav": "vocals ~c"},
        *(["vocals"], 2),
    ),
    "unknown stems": ({"ref/{i}/oud.wav": "o", "ref/{i}/ney.wav": "n"}, {"{i}/oud.wav": "o ~x"}, ["oud"], 1),
    "target and another": (
        {"ref/{i}/target.wav": "t", "ref/{i}/oud.wav": "o"},
        {"{i}/oud.wav": "o ~t"},
        ["oud"],
        1,
    ),
    "numbered stems": ({"ref/{i}/0.wav": "a", "ref/{i}/1.wav": "b"}, {"{i}/1.wav": "b ~a"}, ["1"], 1),
    "unknown stem folders": (
        {"ref/he/{i}.wav": "a", "ref/she/{i}.wav": "b"},
        {"he/{i}.wav": "a ~b"},
        ["he"],
        1,
    ),
    "Open-Unmix, residual": (
        musdb("ref"),
        {"{i}/vocals.wav": VOCALS, "{i}/residual.wav": REST},
        None,
        [1, 3],
    ),
    "WSJ0-2mix": (
        under("ref/wav8k/min/tt", SPEAKERS | {"mix/{i}.wav": "s1 s2"}),
        {"{i}_est1.wav": "s1 ~s2", "{i}_est2.wav": "s2 ~s1"},
        *(["s1", "s2"], 1),
    ),
    "counted from 0": (
        under("ref", SPEAKERS),
        {"{i}/s0.wav": "s1 ~s2", "{i}/s1.wav": "s2 ~s1"},
        ["s1", "s2"],
        1,
    ),
    "ESPnet": (
        under("ref", SPEAKERS),
        {"wavs/1/{i}.wav": "s1 ~s2", "wavs/2/{i}.wav": "s2 ~s1"},
        ["s1", "s2"],
        1,
    ),
    "WHAM, clean": (under("ref", WHAM), {"s1/{i}.wav": "s1 ~s2", "s2/{i}.wav": "s2 ~s1"}, ["s1", "s2"], 1),
    "WHAM, noisy": (
        under("ref", WHAM),
        {"s1/{i}.wav": "s1 ~noise", "s2/{i}.wav": "s2 ~noise"},
        ["s1", "s2"],
        2,
    ),
    "WHAM, single": (under("ref", WHAM), {"s1/{i}.wav": "s1 ~noise"}, ["s1"], 1),
    "enhancement": ({"ref/{i}.wav": "x"}, {"{i}.wav": "x ~n"}, [None], 0),
    "enhancement, with the noisy": (
        {"ref/clean/{i}.wav": "x", "ref/noisy/{i}.wav": "x n", "ref/old/{i}.wav": "x ~n"},
        {"{i}_enh.wav": "x ~n"},
        *([None], 1),
    ),
    "enhancement, by speaker": (
        {"ref/anna/{i}.wav": "a", "ref/ben/{i}.wav": "b"},
        {"anna/{i}.wav": "a ~n", "ben/{i}.wav": "b ~n"},
        *([None], 0),
    ),
}


@pytest.mark.parametrize("items", [("u1", "u10"), ("2", "1"), ("A - B 1", "01a_-0.5_02b_0.5")], ids=str)
@pytest.mark.parametrize(("references", "estimates", "stems", "others"), TREES.values(), ids=TREES)
def test_a_tree_of_estimates_is_paired(tmp_path, request, references, estimates, stems, others, items):
    if items[0] == "2" and request.node.callspec.id.startswith(("numbered", "ESPnet")):
        items = ("20", "10")  # Otherwise the same digits would name tracks and stems.
    if items[0] != "u1" and "by speaker" in request.node.callspec.id:
        items = ("001", "002")
    lay_out(tmp_path, references | under("est", estimates), items)
    found = find_in_trees(tmp_path / "ref", [tmp_path / "est"], Finding())
    files = [item.files for item in found.items]
    assert not [problem for problem in found.problems if problem.severity == "error"]
    assert sum(len(item.estimates) for item in files) == 2 * len(estimates)
    assert {item.stem for item in files} == set(stems or ["vocals", "accompaniment"])
    require_right_pairs(files, ["est"], others)


def errors_of(root, references="ref"):
    found = find_in_trees(root / references, [root / "est"], Finding())
    paired = sorted(
        path.relative_to(root / "est").as_posix() for i in found.items for path in i.files.estimates.values()
    )
    return paired, " ".join(problem.message for problem in found.problems if problem.severity == "error")


@pytest.mark.parametrize(
    ("files", "stray"),
    [
        ({"ref/{i}.wav": "x", "est/{i}.wav": "x ~n"}, "u1_2.wav"),
        ({"ref/{i}.wav": "x", "est/{i}_enh.wav": "x ~n"}, "u1_2_enh.wav"),
        ({"ref/{i}.wav": "x", "est/{i}.wav": "x ~n"}, "u11.wav"),
        ({"ref/{i}_5dB.wav": "x", "est/{i}_5dB.wav": "x ~n"}, "u1_-5dB.wav"),
        ({"ref/test/{i}.wav": "x", "est/test/{i}.wav": "x ~n"}, "train/u1.wav"),
        ({"ref/anna/{i}.wav": "x", "est/anna/{i}.wav": "x ~n"}, "ben/u1.wav"),
        (musdb("ref") | {"est/{i}/vocals.wav": VOCALS}, "u1 (Live)/vocals.wav"),
        (musdb("ref") | {"est/{i}/vocals.wav": VOCALS}, "u1/backing_vocals.wav"),
        (musdb("ref") | {"est/{i}/vocals.wav": VOCALS}, "u1.wav"),
        ({"ref/{i}/vocals.wav": "v", "est/{i}/vocals.wav": "v ~b"}, "u1/kazoo.wav"),
        ({"ref/{i}/target.wav": "t", "ref/{i}/oud.wav": "o", "est/{i}/target.wav": "t ~o"}, "u1/ney.wav"),
        (musdb("ref") | {"est/vocals_net/{i}/vocals.wav": VOCALS}, "vocals_net/u1/kazoo.wav"),
    ],
)
def test_a_file_of_another_sound_is_an_error_and_never_a_pair(tmp_path, files, stray):
    lay_out(tmp_path, files)
    lay_out(tmp_path, {f"est/{stray}": "y"}, ["stray"])
    paired, errors = errors_of(tmp_path)
    assert len(paired) == 2 and stray not in paired and stray.split("/")[0] in errors


@pytest.mark.parametrize("outputs", [{"vocals": "v ~b", "no_vocals": "b ~v"}, {"drums": "d"}])
def test_a_mixture_or_another_stem_is_not_taken_for_an_outputs_reference(tmp_path, outputs):
    lay_out(tmp_path, {"ref/{i}.wav": "v b"} | {f"est/{{i}}/{stem}.wav": s for stem, s in outputs.items()})
    paired, errors = errors_of(tmp_path)
    assert not paired and "does not say which stem it is" in errors


@pytest.mark.parametrize("copy", ["mix_clean/{i}.wav", "{i}_mix.wav", "{i}/mixture.wav"])
def test_a_copy_of_the_mixture_among_the_estimates_is_not_one(tmp_path, copy):
    lay_out(tmp_path, under("ref", SPEAKERS) | {"est/s1/{i}.wav": "s1 ~s2", f"est/{copy}": "s1 s2"})
    assert errors_of(tmp_path) == (["s1/u1.wav", "s1/u10.wav"], "")


def test_a_stray_mixture_does_not_make_utterances_one_track(tmp_path):
    lay_out(tmp_path, {"ref/{i}.wav": "x", "ref/mix.wav": "m", "est/{i}.wav": "x ~n"})
    require_right_pairs(
        [i.files for i in find_in_trees(tmp_path / "ref", [tmp_path / "est"], Finding()).items], ["est"], 0
    )


def test_references_in_test_have_no_estimates_in_train(tmp_path):
    lay_out(tmp_path, {"clean/test/{i}.wav": "x", "est/test/{i}.wav": "x ~n", "est/train/{i}.wav": "y"})
    assert errors_of(tmp_path, "clean/test")[0] == ["test/u1.wav", "test/u10.wav"]


def test_one_track_needs_no_folder_of_its_own(tmp_path):
    lay_out(tmp_path, {"ref/vocals.wav": "v", "ref/other.wav": "o", "est/vocals.wav": "v ~o"}, ["a"])
    assert errors_of(tmp_path) == (["vocals.wav"], "")
    lay_out(tmp_path, musdb("musdb") | {"demucs/{i}/vocals.wav": VOCALS})
    same, other = (
        find_in_trees(tmp_path / "musdb/u1", [tmp_path / "demucs" / i], Finding()) for i in ("u1", "u10")
    )
    assert [item.files.name for item in same.items] == ["u1/vocals"] and not other.items


def test_named_test_items_are_not_one_mixture(tmp_path):
    files = {"ref/{i}.wav": "x", "opus/{i}.wav": "x ~n"}
    study = open_study(lay_out(tmp_path, files, ["guitar", "piano", "speech", "castanets"]))
    assert [(item.name, item.others) for item in study.items][:2] == [("castanets", {}), ("guitar", {})]


def test_two_references_stop_with_a_setting_for_each(tmp_path):
    lay_out(tmp_path, {"clean/{i}.wav": "x", "original/{i}.wav": "x n", "net/{i}.wav": "x ~n"})
    with pytest.raises(SeveralReadings) as stop:
        open_study(tmp_path)
    for word, reading in zip(("clean", "original"), str(stop.value).split("\n- ")[1:], strict=True):
        first, *lines = reading.splitlines()
        assert f"--reading {word}" in first
        assert open_study(tmp_path, finding=Finding([word])).items[0].target.parent.name == word
        (tmp_path / "study.yaml").write_text("\n".join(line[4:] for line in lines))
        (item, _) = open_study(tmp_path).items
        assert (item.target.parent.name, {*item.estimates, word}) == (word, {"clean", "original", "net"})
        (tmp_path / "study.yaml").unlink()
    with pytest.raises(MushraError, match="--reading claen"):
        open_study(
            lay_out(tmp_path / "b", {"ref/{i}.wav": "x", "a/{i}.wav": "x"}), finding=Finding(["claen"])
        )


@pytest.mark.parametrize(
    ("files", "items", "readings"),
    [
        (
            {"ref/spk1/{i}.wav": "a", "ref/spk2/{i}.wav": "b", "est/spk1/{i}.wav": "a ~n"},
            ["1", "2"],
            ["stem-folders", "separate"],
        ),
        (
            {"ref/anna/{i}.wav": "a", "est/anna/{i}.wav": "a ~n"},
            ["hello", "bye"],
            ["track-folders", "separate"],
        ),
        (
            {f"ref/{s}_{room}/{{i}}.wav": s for s in ("s1", "s2") for room in ("anechoic", "reverb")}
            | {"ref/mix_clean_reverb/{i}.wav": "s1 s2", "est/s1/{i}.wav": "s1 ~s2"},
            ["u1"],
            ["dereverberation", "reverb"],
        ),
    ],
)
def test_two_readings_of_a_tree_stop_until_one_is_named(tmp_path, files, items, readings):
    lay_out(tmp_path, files, items)
    with pytest.raises(SeveralReadings) as stop:
        errors_of(tmp_path)
    assert list(stop.value.readings) == readings
    found = [
        find_in_trees(tmp_path / "ref", [tmp_path / "est"], Finding([word])).items[0].files
        for word in readings
    ]
    assert found[0].others != found[1].others


@pytest.mark.parametrize(
    "template", ["{s}/{{i}}.wav", "{s}/{s}_{{i}}.wav", "{{i}}/{s}.wav", "{{i}}_{s}.wav", "{s}-{{i}}.wav"]
)
def test_systems_alone_are_items_with_no_reference(tmp_path, template):
    lay_out(tmp_path, {template.format(s=system): system for system in ("tacotron", "vits")})
    with pytest.raises(
        SeveralReadings, match=r"(?s)no reference, as in speech synthesis.*tasks: \[mos\].*is vits"
    ):
        open_study(tmp_path)
    first = min(open_study(tmp_path, finding=Finding(["vits"])).items, key=lambda item: item.name)
    assert np.allclose(load_item(first).target, source("u1", "vits")) and list(first.estimates) == [
        "tacotron"
    ]
    init_study(tmp_path, reading=["none"])
    written = open_study(tmp_path)
    (tmp_path / "study.yaml").write_text("tasks: [mos]")
    assert written.settings.files and written.items == open_study(tmp_path).items
    found = [(item.name, item.has_reference, list(item.estimates)) for item in written.items]
    assert sorted(found) == [(name, False, ["tacotron", "vits"]) for name in ("u1", "u10")]


def test_every_unused_file_is_named(tmp_path):
    lay_out(tmp_path, {"ref/{i}.wav": "x", "a/{i}.wav": "x ~n"})
    lay_out(tmp_path, {"ref/lonely.wav": "x", "a/u7.wav": "x", "jingle.flac": "x"}, ["x"])
    lay_out(tmp_path, {"old/take{n}.wav": "x", "mushra-data/studies/s/{i}/target.wav": "x"}, "abcdefgh")
    study = open_study(tmp_path)
    (problem,) = study.problems
    assert problem.message.endswith(
        "11 audio files are not used: a/u7.wav, jingle.flac, old/ (all 8), ref/lonely.wav."
    )
    assert study.understood == (
        "Items: 2 (u1, u10)",
        "Systems: a",
        "Reference: ref/{item}.wav",
        "Other sources: none",
    )


def test_what_no_pattern_can_say_is_written_file_by_file(tmp_path):
    files = {f"{top}/{who}/{{i}}.wav": f"{who} ~{top}" for top in ("clean", "net") for who in ("anna", "ben")}
    study = open_study(lay_out(tmp_path, files | {"clean/ben/{i}.wav": "ben", "clean/anna/{i}.wav": "anna"}))
    init_study(tmp_path)
    assert open_study(tmp_path).items == study.items and study.items[0].name == "anna_u1"


def test_a_pattern_never_makes_the_reference_a_system_nor_takes_another_items_file(tmp_path):
    lay_out(tmp_path, {"truth/{i}.wav": "x", "hum/{i}.wav": "n", "a/{i}_x.wav": "x ~n"})
    patterns = (
        "files: {target: 'truth/{item}.wav', others: 'hum/{item}.wav', estimates: '{system}/{item}*.wav'}"
    )
    (tmp_path / "study.yaml").write_text(patterns)
    study = open_study(tmp_path)
    assert not study.problems
    require_right_pairs(study.items, ["a"], 1)


def test_a_link_back_up_is_not_followed(tmp_path):
    lay_out(tmp_path, {"ref/{i}.wav": "x", "a/{i}.wav": "x ~n"})
    (tmp_path / "a" / "again").symlink_to(tmp_path)
    assert not open_study(tmp_path).problems


def test_a_name_with_no_suffix_is_the_reference_only_when_asked(tmp_path):
    lay_out(tmp_path, {"{i}.wav": "x", "{i}.opus64.wav": "x ~a", "{i}_aac.wav": "x ~b"})
    with pytest.raises(SeveralReadings, match="--reading no-suffix"):
        open_study(tmp_path)
    require_right_pairs(open_study(tmp_path, finding=Finding(["no-suffix"])).items, ["aac", "opus64"], 0)
