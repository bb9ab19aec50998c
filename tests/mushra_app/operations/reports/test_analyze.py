import base64
import html
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from click.testing import CliRunner

from harness.panels import Panel, simulate, with_bad_subjects
from mushra_app.commands import main
from mushra_app.operations.reports.analyze import analyze
from mushra_app.operations.reports.latex import to_latex
from mushra_app.operations.reports.parts import Column, Table
from mushra_app.operations.subjects.roster import exclude, get_subject
from mushra_app.storage.studies import get_study

pytestmark = pytest.mark.slow

AWKWARD = r"<b>$x^2$ & 50%_\end{"


def run(ratings, out, *flags):
    return CliRunner().invoke(main, ["analyze", str(ratings), "--out", str(out), *flags])


def written(ratings, out, *flags):
    result = run(ratings, out, *flags)
    assert result.exit_code == 0, result.output or result.exception
    return (out / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """The report of an export with bad subjects, stored exclusions and awkward names."""
    folder = tmp_path_factory.mktemp("simulated")
    ratings = with_bad_subjects(simulate(Panel(2, 3, 2, 3), 12, 0), 0)
    ratings = ratings.replace({"system1": AWKWARD, "system2": "=1+1", "sim003": "007", "sim004": "NA"})
    ratings["excluded"] = ratings["subject"].map({"sim001": "<i>no headphones", "sim002": "late"})
    ratings.to_csv(folder / "ratings.csv", index=False)
    flags = [
        "--exclude",
        "007=fell asleep",
        "--include",
        "sim002",
        "--include",
        "clicker",
        "--credit",
        "A lab",
    ]
    written(folder / "ratings.csv", folder / "out", *flags)
    return folder / "out"


def test_the_singing_report(shared_data, tmp_path):
    singing = shared_data / "singing"
    page = written(singing / "ratings.csv", tmp_path, "--between", "location", "--screening", "none")
    expected = pd.read_csv(singing / "anova.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "anova.csv"), expected, rtol=1e-5, atol=0)
    keys = ["task", "first", "second"]
    found, expected = (
        pd.read_csv(folder / "mixed.csv").set_index(keys).sort_index() for folder in (tmp_path, singing)
    )
    pd.testing.assert_frame_equal(found, expected, rtol=2e-3, atol=1e-3)
    assert list(pd.read_csv(tmp_path / "screening.csv"))[:3] == ["subject", "distance", "excluded"]
    means = pd.read_csv(singing / "ratings.csv").query("repeat == 0").groupby(["task", "condition"])["score"]
    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["task", "condition"]).sort_index()
    pd.testing.assert_frame_equal(summary[["mean", "median"]], means.agg(["mean", "median"]))
    sections = re.findall(r'<h2 id="(\w+)"', page)
    assert sections == ["findings", "anchors", "systems", "screening", "anova", "methods", "pairs"]
    assert "location between subjects (lab: 18, online: 6)" in page
    assert "their means are not a ranking" in " ".join(page.split())
    assert "imulated" not in page


def test_a_five_point_test_without_hidden_conditions(shared_data, tmp_path):
    stale = tmp_path / "figures" / "anchors.pdf"
    stale.parent.mkdir()
    stale.touch()
    page = written(shared_data / "ratings" / "webmushra-timbre.csv", tmp_path)
    assert "on a scale from 1 to 5" in page
    assert "the hidden reference and the anchors, because the ratings have neither" in page
    assert pd.read_csv(tmp_path / "summary.csv")["mean"].between(1, 5).all()
    assert not stale.exists()


def test_stored_exclusions_and_overrides_both_apply(simulated):
    table = pd.read_csv(simulated / "screening.csv", dtype={"subject": str}, keep_default_na=False)
    reasons = table[table["excluded"]].set_index("subject")["reason"]
    assert set(reasons.index) == {"sim001", "007", "inverter", "swapper"}
    assert "no headphones" in reasons["sim001"]
    assert "fell asleep" in reasons["007"]
    assert "NA" in set(table["subject"])
    assert set(pd.read_csv(simulated / "summary.csv")["subjects"]) == {11}


def test_everything_is_marked_simulated_and_credited(simulated):
    page = (simulated / "report.html").read_text(encoding="utf-8")
    captions = re.findall(r"<figcaption>(.*?)</figcaption>", page, re.DOTALL)
    assert len(captions) == 16
    assert all("Simulated ratings" in caption and "A lab" in caption for caption in captions)
    marked = [*simulated.glob("figures/*.svg"), *simulated.glob("latex/*.tex")]
    assert len(marked) == 22
    assert all("Simulated ratings" in path.read_text(encoding="utf-8") for path in marked)
    assert [pd.read_csv(path)["simulated"].all() for path in simulated.glob("*.csv")] == [True] * 12
    assert [path.read_bytes()[:5] for path in simulated.glob("figures/*.pdf")] == [b"%PDF-"] * 10


def test_the_page_stands_alone_and_names_stay_text(simulated):
    page = (simulated / "report.html").read_text(encoding="utf-8")
    assert all(source.startswith("data:") for source in re.findall(r'src="(.*?)"', page))
    links = {link for link in re.findall(r'href="(.*?)"', page) if not link.startswith(("#", "data:"))}
    assert links >= {"mixed.csv", "latex/means.tex", "figures/systems.pdf", "figures/systems-column.pdf"}
    assert all((simulated / link).is_file() for link in links)
    assert not re.search(r"<script|<b>\$|<i>no", page)
    assert "&lt;b&gt;$x^2$ &amp; 50%" in page
    figure = (simulated / "figures" / "systems.svg").read_bytes()
    assert base64.b64encode(figure).decode() in page
    assert b"&lt;b&gt;$x^2$ &amp; 50%" in figure
    assert ",=1+1" not in (simulated / "summary.csv").read_text(encoding="utf-8")
    escaped = r"$<$b$>$\$x\textasciicircum{}2\$ \& 50\%\_\textbackslash{}end\{"
    assert escaped in (simulated / "latex" / "summary.tex").read_text(encoding="utf-8")


def test_figures_come_in_the_width_of_one_column_and_show_the_hidden_conditions(simulated):
    wide, narrow = (
        (simulated / "figures" / f"systems{end}.svg").read_text("utf-8") for end in ("", "-column")
    )
    assert 'width="504pt"' in wide
    assert 'width="244.8pt"' in narrow
    assert all(f">{name}<" in narrow for name in ("reference", "anchor_distortion", "system3"))


@pytest.mark.skipif(not (shutil.which("pdflatex") or os.environ.get("CI")), reason="needs pdflatex")
@pytest.mark.parametrize("columns", ["twocolumn", "onecolumn"])
def test_the_tables_compile_and_fit_the_page(simulated, tmp_path, columns):
    rows = pd.DataFrame({"task": ["a"] * 2000 + ["b"] * 700, "name": "[x]*", "value": -1.5})
    long = Table(
        "long", "Many rows.", rows, [Column("name", "Name"), Column("value", "d′", ".1f")], group="task"
    )
    (tmp_path / "long.tex").write_text(to_latex(long, long.caption), "utf-8")
    paths = [*sorted(simulated.glob("latex/*.tex")), tmp_path / "long.tex"]
    assert paths[-1].read_text("utf-8").count("{[}x{]}{*} & $-$1.5") == len(rows)
    inputs = "".join(rf"Text.\input{{{path.as_posix()}}}" for path in paths)
    preamble = rf"\documentclass[{columns}]{{article}}\usepackage{{booktabs,graphicx}}"
    (tmp_path / "paper.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.search(r"Overfull|Float too large|multiply defined", done.stdout), done.stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--between", "place"], "no column 'place'"),
        (["--exclude", "nobody"], "no subject nobody"),
        (["--task", "loudness"], "The tasks are overall and target"),
        (["--exclude", "sim001", "--exclude", "sim002"], "2 of 2 subjects excluded"),
    ],
)
def test_a_bad_request_names_the_file_and_writes_nothing(tmp_path, flags, message):
    simulate(Panel(), 2, 0).to_csv(tmp_path / "mine.csv", index=False)
    result = run(tmp_path / "mine.csv", tmp_path / "out", *flags)
    assert result.exit_code == 1
    assert "mine.csv" in result.stderr
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_ratings_are_never_overwritten(tmp_path):
    simulate(Panel(), 2, 0).to_csv(tmp_path / "summary.csv", index=False)
    before = (tmp_path / "summary.csv").read_bytes()
    assert "would be overwritten" in run(tmp_path / "summary.csv", tmp_path).stderr
    assert (tmp_path / "summary.csv").read_bytes() == before


def test_a_stored_study_with_an_exclusion_and_an_unfinished_subject(make_lab, tmp_path):
    lab = make_lab("tasks: [target]\nanchors: []\nloudness: none")
    takers = [lab.taker().consent().finish() for _ in range(3)]
    lab.taker().consent().to_trial().rate([10, 20, 100])
    with lab.app.app_context():
        exclude(get_subject(get_study("study"), takers[0].code), "slept")
    steps = []
    result = analyze("study", tmp_path / "out", data_dir=lab.data, progress=lambda *step: steps.append(step))
    assert "slept" in result.report.read_text(encoding="utf-8")
    assert any("3 of 4 subjects" in finding for finding in result.findings)
    assert any("too few subjects" in warning for warning in result.warnings)
    assert any("leaves out 1 subject" in warning for warning in result.warnings)
    page = html.unescape(result.report.read_text(encoding="utf-8"))
    assert "MUSHRA test (after ITU-R BS.1534) with the question “Rate how well each sound preserves" in page
    assert (
        "from 0 to 100 (Bad, Poor, Fair, Good, Excellent). The sounds' relative levels were not changed"
        in page
    )
    assert [done for done, *_ in steps] == [0, 1, 2, 3, 4]
