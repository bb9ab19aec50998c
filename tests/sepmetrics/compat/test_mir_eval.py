import json

import mir_eval
import numpy as np
import pytest
import soundfile

from sepmetrics.compat import mir_eval as ours

pytestmark = pytest.mark.filterwarnings("ignore:mir_eval.separation:FutureWarning")

CASES = ["01", "02", "03", "05", "06", "07", "08", "09"]
NAMES = ["Source to Distortion", "Image to Spatial", "Source to Interference", "Source to Artifact"]
FUNCTIONS = {
    "Sources": ours.bss_eval_sources,
    "Framewise": ours.bss_eval_sources_framewise,
    "Images": ours.bss_eval_images,
    "Images Framewise": ours.bss_eval_images_framewise,
}


def read_case(folder):
    return np.array(
        [soundfile.read(path, always_2d=True)[0].mean(axis=1) for path in sorted(folder.glob("*.wav"))]
    )


@pytest.mark.parametrize("kind", FUNCTIONS)
@pytest.mark.parametrize("case", CASES)
def test_regression_cases(shared_data, case, kind):
    """From mir-evaluation/mir_eval."""
    folder = shared_data / "bss-eval"
    expected = json.loads((folder / f"output{case}.json").read_text(encoding="utf-8"))[kind]
    references, estimates = read_case(folder / f"ref{case}"), read_case(folder / f"est{case}")
    if "nchan" in expected:
        references = references[:, :, None] * np.ones(expected["nchan"])
        estimates = estimates[:, :, None] * ([1] + [expected["gain"]] * (expected["nchan"] - 1))
    framing = (expected["win"], expected["hop"]) if "win" in expected else ()
    *found, permutation = FUNCTIONS[kind](references, estimates, *framing)
    wanted = np.array([expected[name] for name in NAMES if name in expected])
    np.testing.assert_allclose(found, wanted, atol=0.01, rtol=0)
    np.testing.assert_array_equal(permutation, expected["Source permutation"])


def assert_same(name, *arguments):
    found, expected = getattr(ours, name)(*arguments), getattr(mir_eval.separation, name)(*arguments)
    assert [(each.shape, each.dtype) for each in found] == [(each.shape, each.dtype) for each in expected]
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.fixture
def signals():
    references, noise = np.random.default_rng(0).standard_normal((2, 2, 4000))
    return references, (references + 0.3 * references.sum(axis=0) + 0.2 * noise)[::-1].copy()


@pytest.mark.parametrize("name", ["bss_eval_sources", "bss_eval_images"])
def test_results_have_the_peer_s_shapes_and_types(signals, name):
    assert_same(name, *signals)
    assert_same(name, *signals, False)
    assert_same(f"{name}_framewise", *signals, 3000, 2000)


def test_one_source_may_be_a_vector_of_integers(signals):
    assert_same("bss_eval_sources", *(np.int16(1000 * each[0]) for each in signals))


def test_silence_spoils_a_frame_for_every_source(signals):
    signals[1][0, :2000] = 0
    assert_same("bss_eval_sources_framewise", *signals, 2000, 2000, True)
    assert np.isnan(ours.bss_eval_images_framewise(*signals, 2000, 2000))[:, :, 0].all()


@pytest.mark.parametrize("function", FUNCTIONS.values())
def test_empty_input_warns_and_gives_empty_results(function):
    with pytest.warns(UserWarning, match="is empty"):
        assert all(each.size == 0 for each in function(np.array([]), np.array([])))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a, b: (a, b[:1]), "same shape"),
        (lambda a, b: (a.T, b.T), "looks transposed"),
        (lambda a, b: (a * [[1], [0]], b), "reference is silent"),
        (lambda a, b: (a[..., None] * [1, 1], b[..., None] * [1, -1]), "estimate is silent"),
        (lambda a, b: (a[..., None, None], b[..., None, None]), "too deep"),
    ],
)
def test_what_the_peer_refuses_is_a_value_error(signals, change, message):
    with pytest.raises(ValueError, match=message):
        ours.bss_eval_images(*change(*signals))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(2, 3000), (2, 3000, 1)])
def test_evaluate_gives_the_peers_names_and_values(shape):
    references, noise = np.random.default_rng(0).standard_normal((2, *shape))
    estimates = references[::-1] + 0.3 * references + 0.1 * noise
    found, expected = (each.evaluate(references, estimates) for each in (ours, mir_eval.separation))
    assert list(found) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-6, strict=True)


def test_evaluate_passes_its_options_on():
    references, noise = np.random.default_rng(0).standard_normal((2, 2, 3000, 1))
    signals = references, references[::-1] + 0.1 * noise
    found = ours.evaluate(*signals, window=2000, hop=1000, compute_permutation=True)
    assert found["Images Frames - Source permutation"] == [[1, 1], [0, 0]]
    assert ours.evaluate(*signals, compute_permutation=False)["Images - Source permutation"] == [0, 1]


def test_evaluate_warns_of_a_misspelt_option(signals):
    with pytest.warns(UserWarning, match="no option windw"):
        ours.evaluate(*signals, windw=100)
