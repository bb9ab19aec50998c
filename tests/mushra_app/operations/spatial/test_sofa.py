import sys
from dataclasses import replace

import h5py
import numpy as np
import pytest

import binaural
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.heads import fit_head, load_model
from mushra_app.operations.spatial.sofa import read_sofa
from tests.binaural.scenes import RATE, ideal_responses, kemar_file, melody, noise

HEAD = ideal_responses(range(0, 360, 30))
ANGLES = np.radians(HEAD.azimuths_deg)


def positions(elevation=0.0, distance=1.5, turn=0):
    return np.array([(azimuth + turn, elevation, distance) for azimuth in HEAD.azimuths_deg])


def write_sofa(path, changes=(), kind="spherical"):
    variables = {
        "Data.IR": HEAD.impulses.swapaxes(1, 2),
        "Data.SamplingRate": [RATE],
        "SourcePosition": positions(),
    } | dict(changes)
    with h5py.File(path, "w") as file:
        for name, value in variables.items():
            if value is not None:
                file[name] = value
        file["SourcePosition"].attrs["Type"] = np.bytes_(kind)
    return path


def minimum_phase():
    halves = np.outer(np.sin(ANGLES), [0.5, -0.5])
    impulses = np.zeros((12, 2, 16))
    impulses[:, :, 0] = 10 ** (6 * halves / 20)
    return {"Data.IR": impulses, "Data.Delay": 20 - halves * 2.5 * 0.0875 / 343 * RATE}


LAYOUTS = {
    "plain": ({}, "spherical"),
    "cartesian": (
        {"SourcePosition": np.column_stack([np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES])},
        "cartesian",
    ),
    "delays apart": (minimum_phase(), "spherical"),
    "listener turned": ({"SourcePosition": positions(turn=90), "ListenerView": [[0, 1, 0]]}, "spherical"),
    "other planes and distances": (
        {
            "SourcePosition": np.vstack([positions(elevation=20), positions(distance=0.3), positions()]),
            "Data.IR": np.vstack([np.ones((24, 2, 128)), HEAD.impulses.swapaxes(1, 2)]),
        },
        "spherical",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_model(tmp_path, layout):
    model = load_model(write_sofa(tmp_path / "head.sofa", *LAYOUTS[layout]))
    assert model.alpha_db[:-1] == pytest.approx([6] * (len(model.beta) - 1), abs=0.05)
    assert model.beta[:-1] == pytest.approx([2.5] * (len(model.beta) - 1), abs=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Data.IR": None}, "variable Data.IR"),
        ({"Data.IR": h5py.SoftLink("/SourcePosition")}, "variable Data.IR"),
        ({"Data.IR": np.ones((12, 4, 8))}, "each ear"),
        ({"Data.IR": np.ones((1, 2, 70_000), np.int8)}, "the limits"),
        ({"Data.IR": np.full((12, 2, 8), np.nan)}, "NaN"),
        ({"Data.SamplingRate": [0]}, "sample rate"),
        ({"Data.Delay": [[0, 1e9]]}, "too long"),
        ({"SourcePosition": positions(elevation=30)}, "horizontal plane"),
        ({"SourcePosition": positions()[:5]}, "damaged"),
    ],
)
def test_faulty_files_are_named(tmp_path, changes, message):
    with pytest.raises(MushraError, match=rf"head\.sofa: .*{message}"):
        read_sofa(write_sofa(tmp_path / "head.sofa", changes))


def test_a_cut_file_is_not_a_traceback(tmp_path):
    path = write_sofa(tmp_path / "head.sofa")
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(MushraError, match="not a SOFA file"):
        read_sofa(path)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(MushraError, match="pip install h5py"):
        read_sofa(tmp_path / "head.sofa")


def test_the_shipped_model_is_the_fit_to_kemar(tmp_path):
    shipped = binaural.kemar()
    fitted = fit_head(kemar_file(), tmp_path / "kemar.json")
    assert load_model(tmp_path / "kemar.json") == fitted
    assert fitted.credit == "MIT KEMAR, normal pinna"
    assert replace(fitted, credit=shipped.credit) == shipped


def test_a_source_through_kemar_is_located_within_5_degrees():
    head = read_sofa(kemar_file())
    for azimuth in (-60, -37, -10, 0, 22, 45, 58):
        for source in (noise(), melody(0)):
            found = binaural.locate(binaural.spatialise(source, RATE, azimuth, head=head), RATE)
            assert found.azimuths_deg == pytest.approx([azimuth], abs=5)
