"""What import-linter cannot see: imports by string, and old names."""

import ast
import pkgutil
import re
from pathlib import Path

from mushra_app.aliases import present_name
from mushra_app.jobs.kinds import KINDS

ROOT = Path(__file__).resolve().parents[2]


def modules_named_in(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_job_is_done_by_a_function_of_the_jobs_layer():
    for kind in KINDS.values():
        assert pkgutil.resolve_name(kind.function).__module__.startswith("mushra_app.jobs.")


def test_no_string_names_a_module_of_another_layer():
    for path in (ROOT / "mushra_app").glob("*/**/*.py"):
        named = set(re.findall(r"\"mushra_app\.(\w+)", path.read_text(encoding="utf-8")))
        assert named <= {path.relative_to(ROOT).parts[1]}, path


def test_the_product_uses_no_old_name():
    own = (each for each in modules_named_in("mushra_app") if each[1].startswith("mushra_app."))
    assert [(path, name) for path, name in own if present_name(name) != name] == []


def test_the_tests_do_not_import_the_benchmarks():
    assert [path for path, name in modules_named_in("tests") if name.startswith("benchmarks")] == []
