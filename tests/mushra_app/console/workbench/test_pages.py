import io
import json
import shutil
import zipfile

import numpy as np
import pytest
import soundfile
from werkzeug.datastructures import MultiDict

import binaural
from harness.experimenters import words
from harness.servers import mushra
from mushra_app.commands.binaural import separate
from mushra_app.console.workbench import sessions
from mushra_app.console.workbench.choices import CHOICES, read_setup
from mushra_app.jobs import queue
from mushra_app.operations.spatial.setup import Setup
from mushra_app.storage.studies import study_items
from tests.binaural.scenes import melody
from tests.mushra_app.operations.spatial.test_sofa import write_sofa

RATE = 16_000


def wav(samples):
    stream = io.BytesIO()
    soundfile.write(stream, samples, RATE, "FLOAT", format="WAV")
    return stream.getvalue()


@pytest.fixture
def sources():
    return {f"{name}.wav": wav(melody(seed, 1, RATE)) for seed, name in enumerate(["oboe", "flûte"])}


class Session:
    def __init__(self, console, **fields):
        self.console = console
        tokens = {name: console.upload(files) for name, files in fields.items()}
        self.url = console.post("workbench/", tokens).request.path
        self._settle()

    def _settle(self):
        self.console.work()
        self.said = words(self.console.get(self.url))

    def run(self, step, **form):
        self.console.post(self.url, step=step, **form)
        self._settle()
        return self

    def file(self, name):
        with self.console.app.app_context():
            run = sessions.runs_of(queue.find_job(self.url.split("/")[-2]))[0]
        return self.console.get(f"jobs/{run.key}/files/{name}").data


def test_the_form_offers_every_choice_of_the_command_and_reads_back_what_it_shows():
    for option in separate.params:
        if hasattr(option.type, "choices"):
            assert set(CHOICES[option.name]) == set(option.type.choices)
    setup = Setup("separate", [12.5, -3], 2, "em", floor_db=-20, directions="typed", typed_deg=[30, -20.5])
    assert read_setup(MultiDict([*setup.as_form().items(multi=True), ("step", "separate")]), 2) == setup


def test_a_separation_is_the_commands(console, sources, tmp_path):
    options = {"method": "em", "weighting": "power", "mask": "ml", "likelihood": "azimuth", "sources": "2"}
    session = Session(console, sources=sources)
    session.run("separate", azimuth=["-35", "50"], floor_db="−20", plot_format="svg", **options)
    for name, content in sources.items():
        (tmp_path / name).write_bytes(content)
    mixture, out = tmp_path / "m.wav", tmp_path / "out"
    mushra(
        "binaural",
        "mix",
        *(tmp_path / name for name in sources),
        "--azimuth=-35",
        "--azimuth=50",
        "--out",
        mixture,
    )
    flags = [f"--{name}={value}" for name, value in options.items()]
    mushra(
        "binaural",
        "separate",
        mixture,
        *flags,
        "--floor=-20",
        "--no-plots",
        "--target",
        tmp_path / "m-images",
        "--out",
        out,
    )
    report = json.loads((out / "separation.json").read_bytes())
    assert json.loads(session.file("separation.json")) == report
    ours = soundfile.read(io.BytesIO(session.file("source1.wav")))[0]
    assert np.array_equal(ours, soundfile.read(out / "source1.wav")[0])
    first = report["sources"][0]
    assert (
        "1 · flûte 50.0°" in session.said
        and f"{first['sir_gain_db']:.1f} {first['snr_gain_db']:.1f}" in session.said
    )
    zipped = set(zipfile.ZipFile(io.BytesIO(session.file("binaural.zip"))).namelist())
    assert {"histogram.svg", "spectrograms.png", "mixture-images/oboe.wav", "source2.wav"} <= zipped


def test_an_uploaded_mixture_is_located_and_separated_at_typed_directions(console, data_dir):
    images = [binaural.spatialise(melody(seed, 1, RATE), RATE, angle) for seed, angle in enumerate((40, -20))]
    session = Session(console, mixture={"room.wav": wav(sum(images))}, targets={"left.wav": wav(images[0])})
    found = [source["azimuth"] for source in json.loads(session.file("localisation.json"))["sources"]]
    assert found == pytest.approx([40, -20], abs=2)
    session.run("separate", directions="typed", typed="-20°; 40", sources="5")
    assert "1 · left 40.0°" in session.said and "directions given" in session.said
    assert "out of range" in session.run("separate", directions="typed", typed="100").said
    assert "'x' is not a number" in words(console.post(session.url, step="locate", threshold_db="x"))
    assert "two or more sources" in words(console.post(session.url, step="study"))
    console.post(session.url + "delete")
    assert not list(data_dir.glob("jobs/*"))


def test_sessions_with_their_own_heads_make_one_study(console, sources, tmp_path):
    sofa = {"head.sofa": write_sofa(tmp_path / "head.sofa").read_bytes()}
    console.run("workbench/fit", sofa=console.upload(sofa), credit="A lab")
    model = console.file("head.json")
    assert json.loads(model)["credit"] == "A lab"
    other = Session(console, sources=sources, model={"head.json": model})
    session = Session(console, sources=sources, hrir=sofa, model=sofa)
    session.run("mix", azimuth=["150", "-30"], sound_format="flac")
    assert session.file("mixture.flac").startswith(b"fLaC")
    form = {"with": other.url.split("/")[-2], "azimuth": ["30", "-30"], "given": "on"}
    assert "ready as a draft" in words(console.run(session.url, form, step="study", name="heads"))
    with console.app.app_context():
        items = study_items(console.study("heads"))
    assert {item.name for item in items} == {f"mix{n}-{name}" for n in (1, 2) for name in ("oboe", "flûte")}
    assert {"binaural-map", "binaural-ml"} <= items[0].sounds.keys()


def test_faults_name_the_file_as_it_was_uploaded(console, sources, data_dir):
    assert "Give one of the two" in words(console.post("workbench/"))
    said = Session(console, sources=sources | {"notes.wav": b"not a sound"}).said
    assert " notes.wav: " in said and "scratch" not in said
    assert " mono.wav: " in Session(console, mixture={"mono.wav": sources["oboe.wav"]}).said
    session = Session(console, sources={"oboe.wav": sources["oboe.wav"]})
    assert "Separated: 1 source" in session.run("separate", azimuth="10").said
    shutil.rmtree(data_dir / "jobs")
    assert "no longer on the server" in session.run("mix", azimuth="0").said
