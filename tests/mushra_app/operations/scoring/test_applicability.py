import json

import pytest
import soundfile
from scipy import signal

from harness.servers import mushra
from harness.studies import make_study
from mushra_app.console.explore.comparison import Row
from mushra_app.console.explore.verdict import verdict
from mushra_app.operations.scoring.columns import defined


@pytest.mark.slow
def test_with_no_other_source_ips_is_kept_but_is_no_finding(tmp_path):
    target = make_study(tmp_path / "study", items=1) / "item1" / "target.wav"
    samples, rate = soundfile.read(target)
    dull = signal.sosfiltfilt(signal.butter(4, 700, fs=rate, output="sos"), samples, axis=0)
    soundfile.write(tmp_path / "dull.wav", dull, rate)
    given = ("score", "--target", target, tmp_path / "dull.wav")
    (row,) = json.loads(mushra(*given, "--json").stdout)
    printed = mushra(*given).stdout
    heading, cells = (line.split() for line in printed.splitlines()[:2])
    assert 0 <= row["IPS"] <= 100 and cells[heading.index("IPS")] == "-" and "IPS does not apply" in printed
    shown = Row(None, "dull", {}, defined(row))
    said = " ".join(verdict(shown, [shown], {}, simulated=False))
    assert "PEASS gives it" in said and "interference" not in said


def test_the_explorer_blames_no_component_of_a_resynthesis():
    row = Row(None, "codec", {}, {"quality": 81.0, "OPS": 9.0, "TPS": 4.0, "APS": 1.0})
    said = " ".join(verdict(row, [row], {"resynthesised": True}, simulated=False))
    assert "quality is 81" in said and "mislead" in said and "weakest" not in said
