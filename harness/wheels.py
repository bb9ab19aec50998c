"""Checks with uv's resolver that the README's quick start needs no compiler on any system that it names.

python -m harness.wheels

An installer takes the newest version that is allowed, and builds it if it has no wheel. So each system is
resolved freely first, and then again with those very versions and wheels only.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SYSTEMS = {
    "x86_64-pc-windows-msvc": PYTHONS,
    "aarch64-apple-darwin": PYTHONS,
    "x86_64-apple-darwin": PYTHONS[:3],
    "x86_64-manylinux_2_28": PYTHONS,
    "aarch64-manylinux_2_28": PYTHONS,
}


def resolve(system, python, *arguments, pins=None):
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
    command += ["--python", sys.executable, "--python-version", python, "--python-platform", system]
    return subprocess.run([*command, *arguments], input=pins, capture_output=True, text=True, check=False)


def fault(system, python):
    result = resolve(system, python, PROJECT, "--extra", "sofa")
    if not result.returncode:
        result = resolve(system, python, "-", "--only-binary", ":all:", pins=result.stdout)
    return result.stderr.strip() if result.returncode else None


def main():
    pairs = [(system, python) for system in SYSTEMS for python in SYSTEMS[system]]
    with ThreadPoolExecutor(3) as pool:
        faults = dict(zip(pairs, pool.map(lambda pair: fault(*pair), pairs), strict=True))
    for (system, python), message in faults.items():
        if message is not None:
            print(f"{system}, Python {python}: {message}", file=sys.stderr)
    passed = list(faults.values()).count(None)
    print(f"The quick start resolves to wheels for {passed} of {len(faults)} systems and Pythons.")
    sys.exit(passed < len(faults))


if __name__ == "__main__":
    main()
