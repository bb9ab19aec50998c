"""The product as users install it: from a wheel and from a git URL, outside the checkout."""

import ast
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path
from urllib.request import urlopen

import pytest

from harness.servers import Server

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("mushra_app", "anchors", "sepmetrics", "binaural", "analysis")
OFFLINE = ("--quiet", "--no-deps", "--no-build-isolation", "--no-index")


def run(*command, cwd):
    result = subprocess.run(
        [str(each) for each in command], cwd=cwd, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def install(source, folder):
    """A new environment that borrows this one's libraries but cannot see the checkout."""
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, source, cwd=folder)
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-compile",
        *OFFLINE,
        *folder.glob("*.whl"),
        cwd=folder,
    )
    (site,) = folder.glob("env/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = run(python, "-c", "import mushra_app.resources as r; print(r.TEMPLATES)", cwd=folder)
    assert Path(where.strip()) == site / "mushra_app" / "templates"
    return site


def imports(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.split(".")[0]


def test_the_demo_runs_from_the_wheel(tmp_path):
    install(ROOT, tmp_path)
    command = (tmp_path / "env" / "bin" / "mushra", "demo", "--no-browser")
    with Server(tmp_path / "data", command=command, cwd=tmp_path) as server:
        with urlopen(server.link) as reply:
            page = reply.read().decode()
        files = re.findall(r'(?:href|src)="(/static/[^"]+)"', page)
        assert "Start" in page and len(files) >= 4
        for file in files:
            with urlopen(server.url + file) as reply:
                assert reply.read() == (ROOT / "static" / file.split("/", 3)[3]).read_bytes()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_git_url_installs_every_committed_file_of_the_product(tmp_path):
    site = install(f"git+{ROOT.as_uri()}", tmp_path)
    committed = run(
        "git", "ls-tree", "-r", "--name-only", "HEAD", *PACKAGES, "templates", "static", cwd=ROOT
    ).split()
    places = [site / name if name.startswith(PACKAGES) else site / "mushra_app" / name for name in committed]
    assert len(places) > 100 and [place for place in places if not place.is_file()] == []
    assert "mushra-lab" in run(tmp_path / "env" / "bin" / "mushra", "--version", cwd=tmp_path)


def test_every_library_that_the_product_imports_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        each for name, extra in project["optional-dependencies"].items() if name != "dev" for each in extra
    ]
    declared = {re.match(r"[\w-]+", each)[0] for each in project["dependencies"] + extras}
    declared |= {"werkzeug", "jinja2", "markupsafe", "sqlalchemy", "pydantic-core", "llvmlite", "distributed"}
    declared |= {"museval"}  # `sepmetrics.compat` returns its stores to those who have it.
    names = (
        {name for package in PACKAGES for name in imports(package)} - sys.stdlib_module_names - set(PACKAGES)
    )
    providers = packages_distributions()
    assert {name for name in names if providers[name][0].lower().replace("_", "-") not in declared} == set()


@pytest.mark.parametrize("package", PACKAGES[1:])
def test_the_computing_packages_stand_alone(package):
    allowed = {package, "sepmetrics"} if package == "analysis" else {package}
    assert set(imports(package)) & {*PACKAGES, "flask", "sqlalchemy", "click", "peass"} <= allowed


def test_help_loads_no_heavy_library(tmp_path):
    script = (
        "import sys; from mushra_app.commands import main\n"
        "main(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = set(run(sys.executable, "-c", script, cwd=tmp_path).split())
    assert "serve" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "flask", "sqlalchemy", "numba", "pydantic", "matplotlib"}
