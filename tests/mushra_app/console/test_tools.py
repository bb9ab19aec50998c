import io
import json
import zipfile

import pandas as pd
import pytest

from harness.experimenters import Experimenter, folder_files, words, zipped
from harness.servers import mushra
from harness.studies import make_study
from mushra_app.commands.released import command_options
from mushra_app.console.tools import FILE_TOOLS, STUDY_TOOLS
from mushra_app.operations.scoring.workers import run_here

# Places and processes on the server, which the console chooses, and files, which are uploads there.
NOT_FOR_A_BROWSER = {"--out", "--summary", "--data", "--cache", "--jobs", "--scheduler", "--json", "--other"}
NOT_FOR_A_BROWSER |= {"--list"}  # The console shows the pairs as a table.


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr("mushra_app.jobs.attempt.MAX_CORES", 1)


def scores(console):
    return pd.read_csv(io.BytesIO(console.file("scores.csv")))


@pytest.mark.parametrize("command", ["score", "analyze", "train", "anchors"])
def test_every_option_of_a_command_has_a_field(command):
    tools = [tool for tool in (*FILE_TOOLS.values(), *STUDY_TOOLS.values()) if tool.kind == command]
    offered = {f"--{field.name}" for tool in tools for field in tool.fields}
    assert command_options(command).keys() - offered <= NOT_FOR_A_BROWSER


def test_every_export_format(make_lab):
    lab = make_lab("tasks: [overall]")
    lab.taker().consent().finish()
    console = Experimenter(lab.app)
    for choice in STUDY_TOOLS["export"].main[0].choices:
        assert "12 ratings by 1 subject" in words(console.run(console.at("results/export"), format=choice))
    assert b"rating_score" in console.file("study-webmushra.csv")


def test_scores_are_the_commands(make_lab, tmp_path):
    lab = make_lab()
    console = Experimenter(lab.app)
    console.run(console.at("results/score"), anchors="on", components="on", mapping="published")
    mushra("score", "study", "--anchors", "--data", lab.data, "--out", tmp_path / "scores.csv")
    pd.testing.assert_frame_equal(scores(console), pd.read_csv(tmp_path / "scores.csv"))
    assert len(zipfile.ZipFile(io.BytesIO(console.file("components.zip"))).namelist()) == 4 * 10
    assert console.get(f"{console.job_url}files/../order.json").status_code == 404


def test_scoring_goes_to_the_servers_scheduler(make_lab, monkeypatch):
    addresses = []

    def cluster(tasks, address):
        addresses.append(address)
        return run_here(tasks)

    monkeypatch.setattr("mushra_app.operations.scoring.cluster.run_on_cluster", cluster)
    monkeypatch.setenv("MUSHRA_SCHEDULER", "tcp://127.0.0.1:8786")
    console = Experimenter(make_lab(items=1).app)
    console.run(console.at("results/score"), measures="bss", scheduler="tcp://127.0.0.1:1")
    assert (addresses, len(scores(console))) == (["tcp://127.0.0.1:8786"], 2)


def test_scoring_uploads(console, tmp_path):
    files = folder_files(make_study(tmp_path / "s", items=1), "")
    target, other, estimate = (
        files[f"item1/{name}.wav"] for name in ("target", "other", "estimates/system-a")
    )
    quick = {"measures": "bss"}
    page = console.run(
        "tools/score-folder", quick, folder=console.upload(files | {"item1/estimates/bad.wav": b"?"})
    )
    assert "could not be done. item1/estimates/bad.wav" in words(page)
    sdr = scores(console).SDR[0]
    given = {"target": {"t.wav": target}, "others": {"o.wav": other}, "estimates": {"e.wav": estimate}}
    console.run("tools/score-files", quick | {name: console.upload(each) for name, each in given.items()})
    assert scores(console).SDR.tolist() == [sdr]
    stems = console.upload({"musdb/song/vocals.wav": target, "musdb/song/drums.wav": other})
    tree = console.upload({"mine.zip": zipped({"song/vocals.wav": estimate})})
    console.run("tools/score-folder", quick, folder=stems, estimates=tree)
    assert scores(console)[["item", "condition", "SDR"]].values.tolist() == [["song/vocals", "mine", sdr]]


def test_anchors_are_the_commands(console, tmp_path):
    item = make_study(tmp_path / "s", items=1) / "item1"
    mushra("anchors", item / "target.wav", item / "other.wav", "--seed", 4, "--out", tmp_path)
    target, other = (console.upload({n: (item / n).read_bytes()}) for n in ("target.wav", "other.wav"))
    console.run("tools/anchors", target=target, others=other, seed="4")
    for name in ("anchor_artifacts.wav", "anchor_interference.wav"):
        assert console.file(name) == (tmp_path / name).read_bytes()


def test_a_ratings_file_is_analysed_once_its_columns_are_named(console, tmp_path):
    rows = [
        f"{who};{item};{c};{1 + (who + item * c) % 5}" for who in range(4) for item in (1, 2) for c in (1, 2)
    ]
    token = console.upload({"panel.csv": "\n".join(["qui;item;condition;score", *rows]).encode()})
    text = words(console.run("tools/analyze", ratings=token))
    assert "panel.csv" in text and "--subject-column" in text and tmp_path.name not in text
    assert token in console.get(f"tools/analyze?like={console.job.key}").text
    console.run("tools/analyze", {"subject-column": "qui"}, ratings=token, scale="1 5", title="<i>Mine")
    report = console.get(f"{console.job_url}files/report.html")
    assert (
        "&lt;i&gt;Mine" in report.text and "default-src 'none'" in report.headers["Content-Security-Policy"]
    )
    assert "anova.csv" in zipfile.ZipFile(io.BytesIO(console.file("analysis.zip"))).namelist()


def test_training_on_files_and_scoring_with_the_result(make_lab):
    lab = make_lab(items=3)
    console = Experimenter(lab.app)
    console.run(console.at("results/score"))
    published, table = scores(console), console.file("scores.csv")
    ratings = pd.concat(
        published[["item", "condition"]].assign(subject=n, score=(100 * published.q_overall**4 - n).round())
        for n in range(3)
    )
    uploads = {"ratings": ratings.to_csv(index=False).encode(), "scores": table}
    tokens = {name: console.upload({f"{name}.csv": content}) for name, content in uploads.items()}
    options = {"name": "mine", "sigmoids": "1", "max-features": "1", "compare": "none", "screening": "none"}
    console.run("tools/train", tokens | options)
    mapping, training = console.file("mapping.json"), console.job
    assert json.loads(mapping)["name"] == "mine"
    choice = f"jobs/{training.key}/{training.claim}/out/mapping.json"
    assert f'value="{choice}" selected' in console.get(f"tools/score-folder?trained={training.key}").text
    for how in ({"mapping": choice}, {"mapping_file": console.upload({"m.json": mapping})}):
        console.run(console.at("results/score"), how)
        assert "OPS: mine" in scores(console).mapping[0]
        assert (scores(console).OPS != published.OPS).all() and (scores(console).TPS == published.TPS).all()


def test_bad_options_are_refused_before_a_job_starts(make_lab):
    console = Experimenter(make_lab(items=1).app)
    for tool, form, message in [
        ("results/score", {"mapping": "../mapping.json"}, "Mapping: that choice is no longer on offer"),
        ("results/train", {"front-end": "settings.json"}, "Front end: that choice"),
        ("results/train", {"starts": "0"}, "Starting points: 0 is not in the range"),
        ("results/train", {"sigmoids": "1,x"}, "Numbers of sigmoids: 'x' is not a valid integer"),
        ("results/train", {"scores": "../uploads"}, "has expired"),
        ("results/export", {"format": "exe"}, "Format: that choice"),
    ]:
        page = console.post(console.at(tool), form)
        assert page.status_code == 400 and message in words(page)
    assert "Nothing has been run" in words(console.get("jobs/"))


def test_failing_cancelling_and_deleting(make_lab, monkeypatch, capsys):
    lab = make_lab(items=1)
    console = Experimenter(lab.app)
    assert "has no ratings yet" in words(console.run(console.at("results/analyze")))
    first, second = (console.post(console.at("results/score")).request.path for _ in "ab")
    assert first == second
    console.post(f"{first}cancel")
    console.work()
    assert "Cancelled" in words(console.get(first))
    monkeypatch.setattr("mushra_app.jobs.sounds.score_audio", lambda *_, **__: 1 / 0)
    text = words(console.run(f"{first}again"))
    assert "ZeroDivisionError" in text and "Traceback" not in text and "Traceback" in capsys.readouterr().err
    console.run(console.at("results/export"), format="csv")
    next((lab.data / "jobs").rglob("*.csv")).unlink()
    assert "no longer on the server" in words(console.get(console.job_url))
    console.post(f"{console.job_url}delete")
    assert console.job is None
