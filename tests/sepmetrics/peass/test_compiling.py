import json
import os
import subprocess
import sys

import numpy as np
import pytest

from sepmetrics import perceptual_scores
from tests.sepmetrics.peass.scenes import scene

pytestmark = pytest.mark.slow

PROBE = """
from sepmetrics.peass.compiling import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""

SCORE = """
import json, sys
import numpy as np
from sepmetrics import perceptual_scores
from sepmetrics.peass.lanes import SINGLES

target, other, estimate = np.load(sys.argv[1])
(scores,) = perceptual_scores(target, [other], [estimate], 8000)
unwanted = [name for name in ("scipy.signal", "peass") if name in sys.modules]
print(json.dumps([SINGLES, scores.as_dict(), unwanted]))
"""


def run(*arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {name: str(value) for name, value in variables.items()}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout


@pytest.fixture
def probe(tmp_path):
    """Runs a kernel whose own folder cannot hold a cache. A file in the way stops even root."""
    if sys.platform != "linux":
        pytest.skip("the user's cache folder is moved with XDG_CACHE_HOME")
    (tmp_path / "probe.py").write_text(PROBE, encoding="utf-8")
    (tmp_path / "__pycache__").touch()
    return lambda home: run(tmp_path / "probe.py", XDG_CACHE_HOME=tmp_path / home, TMPDIR=tmp_path).split()


@pytest.mark.parametrize("home", ["writable", "__pycache__/unwritable"])
def test_a_read_only_install_still_caches(probe, home):
    assert [probe(home), probe(home)] == [["42", "0"], ["42", "1"]]


def test_a_temporary_folder_that_others_can_write_to_is_not_used(probe, tmp_path):
    folder = tmp_path / f"sepmetrics-kernels-{os.getuid()}"
    folder.mkdir()
    folder.chmod(0o777)
    assert probe("__pycache__/unwritable") == ["42", "0"]
    assert not any(folder.iterdir())


def test_a_plain_processor_gives_the_same_scores_without_slow_imports(tmp_path):
    target, others, estimate = scene(2)
    np.save(tmp_path / "scene.npy", [target, *others, estimate])
    output = run("-c", SCORE, tmp_path / "scene.npy", NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=tmp_path)
    lanes, scores, unwanted = json.loads(output)
    assert (lanes, unwanted) == (8, [])
    assert scores == pytest.approx(perceptual_scores(target, others, [estimate], 8000)[0].as_dict(), abs=0.02)
