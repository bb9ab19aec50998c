"""Whatever the computing packages export has a NumPy-style docstring, and its example runs as written."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

PACKAGES = ("sepmetrics", "anchors", "binaural", "analysis")
PYTHON_PAGE = Path(__file__).resolve().parents[2] / "docs" / "python.md"


def packages_under(name):
    package = import_module(name)
    yield package
    for child in pkgutil.iter_modules(package.__path__, f"{name}."):
        if child.ispkg:
            yield from packages_under(child.name)


def offered_names():
    """What each `__init__` lists, and what is defined in the modules that the Python page imports."""
    for package in (each for name in PACKAGES for each in packages_under(name)):
        for name in getattr(package, "__all__", ()):
            yield f"{package.__name__}.{name}", getattr(package, name)
    page = PYTHON_PAGE.read_text(encoding="utf-8")
    for parent, names in re.findall(rf"^from ((?:{'|'.join(PACKAGES)})[\w.]*) import (.+)", page, re.M):
        for path in (f"{parent}.{name.strip()}" for name in names.split(",")):
            offered = pkgutil.resolve_name(path)
            yield path, offered
            if inspect.ismodule(offered):
                for name, member in vars(offered).items():
                    if not name.startswith("_") and getattr(member, "__module__", None) == path:
                        yield f"{path}.{name}", member


def is_function(member):
    """Class methods count too, and so do cached and compiled functions."""
    return callable(member) and inspect.isroutine(inspect.unwrap(member))


def public_members(kind):
    for name, member in vars(kind).items():
        is_property = isinstance(member, property | cached_property)
        if (name == "__call__" or not name.startswith("_")) and (
            is_property or is_function(getattr(kind, name))
        ):
            yield name, member if is_property else getattr(kind, name)


def sections(member):
    """The text under each underlined heading of the member's own docstring."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.cleandoc(member.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(text):
    """The names in entries such as `low, high : float` that have an indented description below them."""
    entries = re.findall(r"^([\w*][\w*, ]*?)(?: :.*)?\n +\S", text, re.M)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def faults(member, *, needs_example=True):
    found = sections(member)
    missing = []
    if needs_example and ">>>" not in found.get("Examples", ""):
        missing.append("no Examples section")
    if inspect.isclass(member) and issubclass(member, BaseException):
        return missing
    signature = inspect.signature(member)
    names = {name for name in signature.parameters if name != "self" and not name.startswith("_")}
    listed = described(found.get("Parameters", ""))
    missing += [f"{name} is described but is no parameter" for name in sorted(listed - names)]
    if inspect.isclass(member):
        listed |= described(found.get("Attributes", ""))
        if not listed:
            missing.append("no Parameters or Attributes section")
    elif signature.return_annotation not in (None, "None") and not {"Returns", "Yields"} & set(found):
        missing.append("no Returns section")
    return missing + [f"{name} is not described" for name in sorted(names - listed)]


EXPORTS = {name: each for name, each in offered_names() if inspect.isclass(each) or is_function(each)}
MEMBERS = {
    f"{path}.{name}": member
    for path, kind in EXPORTS.items()
    if inspect.isclass(kind)
    for name, member in public_members(kind)
}
WITH_EXAMPLES = {name: each for name, each in (EXPORTS | MEMBERS).items() if ">>>" in (each.__doc__ or "")}


def test_exports_are_found_in_every_kind_of_place():
    assert {name.split(".")[0] for name in EXPORTS} == set(PACKAGES)
    assert {
        "sepmetrics.snr",
        "sepmetrics.bss.Ratios",
        "sepmetrics.mapping.load_mapping",
        "sepmetrics.compat.museval.evaluate",
        "binaural.kemar",
        "analysis.training.train_task",
    } <= set(EXPORTS)
    assert {"sepmetrics.bss.Distortion.fixed_gain", "sepmetrics.mapping.Mapping.sources"} <= set(MEMBERS)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_describes_its_parameters_and_results_and_has_an_example(name):
    assert faults(EXPORTS[name]) == []


@pytest.mark.parametrize("name", MEMBERS)
def test_a_public_method_or_property_is_described(name):
    member = MEMBERS[name]
    assert member.__doc__
    if callable(member):
        assert faults(member, needs_example=False) == []


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_runs_by_itself_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(WITH_EXAMPLES[name].__doc__, {}, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    outcome = runner.run(example, out=report.append)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)


def test_what_a_docstring_lacks_is_named():
    def scale(audio, gain, *, rate) -> float:
        """Scale.

        Parameters
        ----------
        audio, level : float
            Described.
        gain : float
        """

    @dataclasses.dataclass
    class Bare:
        size: int

    class Pair(NamedTuple):
        """A pair.

        Attributes
        ----------
        left : int
            Described.

        Examples
        --------
        >>> 1
        1
        """

        left: int
        right: int

    class SilentError(ValueError):
        """No example."""

    assert faults(scale) == [
        "no Examples section",
        "level is described but is no parameter",
        "no Returns section",
        "gain is not described",
        "rate is not described",
    ]
    assert faults(Bare) == [
        "no Examples section",
        "no Parameters or Attributes section",
        "size is not described",
    ]
    assert faults(Pair) == ["right is not described"]
    assert faults(SilentError) == ["no Examples section"]
