import csv
import math
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from sepmetrics import MeasureError
from sepmetrics.bss import (
    Distortion,
    frame_ratios,
    image_ratios,
    projections,
    separation_ratios,
    source_ratios,
)
from tests.sepmetrics.bss import direct

SHORT = Distortion(8)


def test_published_ratios_of_the_singing_study(shared_data):
    """Ward, Wierstorf, Mason, Grais and Plumbley, ICASSP 2018."""
    folder = shared_data / "singing"
    with (folder / "published.csv").open(encoding="utf-8") as file:
        published = list(csv.DictReader(file))
    assert len(published) == 50
    for item in {row["item"] for row in published}:
        rows = [row for row in published if row["item"] == item]
        names = ["target", "accompaniment", *(f"estimates/{row['condition']}" for row in rows)]
        target, other, *estimates = (soundfile.read(folder / item / f"{name}.flac")[0] for name in names)
        found = [(each.isr, each.sir, each.sar) for each in image_ratios(target, [other], estimates)]
        expected = [[float(row[name]) for name in ("ISR", "SIR", "SAR")] for row in rows]
        np.testing.assert_allclose(found, expected, atol=0.01, rtol=0)


@given(order=st.permutations(range(4)), images=st.booleans())
def test_the_best_permutation_undoes_a_shuffle(order, images):
    sources, noise, _ = direct.mixed(1, sources=4)
    estimates = [source + 0.2 * sum(sources) + 0.1 * noise for source in sources]
    plain = separation_ratios(sources, estimates, images=images, distortion=SHORT)
    found = separation_ratios(
        sources, [estimates[n] for n in order], images=images, permute=True, distortion=SHORT
    )
    assert found.permutation == tuple(np.argsort(order))
    assert [each.sdr for each in found.ratios] == pytest.approx([each.sdr for each in plain.ratios])


def test_equal_estimates_keep_their_order():
    sources, _, estimate = direct.mixed(2, sources=4)
    assert separation_ratios(sources, [estimate] * 4, permute=True, distortion=SHORT).permutation == (
        0,
        1,
        2,
        3,
    )


@given(scales=st.tuples(*[st.integers(-12, 6)] * 3))
def test_source_ratios_ignore_every_signal_s_level(scales):
    (target, other), _, estimate = direct.mixed(3, sources=2)
    a, b, c = 10.0 ** np.array(scales)
    (plain,) = source_ratios(target, [other], [estimate], distortion=SHORT)
    (scaled,) = source_ratios(a * target, [b * other], [c * estimate], distortion=SHORT)
    assert (scaled.sdr, scaled.sir, scaled.sar) == pytest.approx((plain.sdr, plain.sir, plain.sar))


def test_a_silent_stem_spoils_only_its_own_ratios():
    (first, second), _, estimate = direct.mixed(4, sources=2)
    found = separation_ratios(
        [first, 0 * first, second], [estimate] * 3, images=True, distortion=SHORT
    ).ratios
    (without,) = image_ratios(first, [second], [estimate], distortion=SHORT)
    assert (found[0].sdr, found[0].sir, found[0].sar) == pytest.approx(
        (without.sdr, without.sir, without.sar)
    )
    assert np.isnan([found[1].sdr, found[1].isr, found[1].sir]).all()
    assert found[1].sar == pytest.approx(without.sar)
    assert found[1].notes == ("SDR, ISR and SIR are undefined: the target is silent.",)


def test_a_silent_estimate_of_an_image_is_wrong_by_the_whole_target():
    (target, other), _, _ = direct.mixed(5, sources=2)
    (image,) = image_ratios(target, [other], [0 * target], distortion=SHORT)
    assert (image.sdr, image.isr) == (0, 0)
    assert image.notes == ("SIR and SAR are undefined: the estimate is silent.",)
    (source,) = source_ratios(target, [other], [0 * target], distortion=SHORT)
    assert np.isnan([source.sdr, source.sir, source.sar]).all()


def test_nothing_but_silence_is_undefined_throughout():
    (ratios,) = image_ratios(np.zeros(99), [np.zeros(99)], [np.ones(99)])
    assert np.isnan([ratios.sdr, ratios.isr, ratios.sir, ratios.sar]).all()
    assert len(ratios.notes) == 2


def test_a_pause_blanks_only_that_source_s_frames():
    sources, noise, _ = direct.mixed(6, sources=2)
    sources[0][100:200] = 0
    estimates = [source + 0.1 * noise for source in sources]
    pausing, steady = frame_ratios(sources, estimates, 100, taps=8)
    assert np.isnan(pausing.sdr).tolist() == [False, True, False, False]
    assert pausing.notes == ("SDR, ISR and SIR are undefined in 1 of 4 frames: the target is silent.",)
    assert np.isfinite([steady.sdr, steady.isr, steady.sir, steady.sar]).all()


def test_anti_phase_stereo_is_not_silence():
    (target, other), _, estimate = direct.mixed(7, sources=2)
    (mono,) = image_ratios(target, [other], [estimate], distortion=SHORT)
    (wide,) = image_ratios(target * [1, -1], [other * [1, -1]], [estimate * [1, -1]], distortion=SHORT)
    assert (wide.sdr, wide.isr, wide.sir, wide.sar) == pytest.approx((mono.sdr, mono.isr, mono.sir, mono.sar))


def test_infinite_ratios_are_explained():
    (target, other), _, estimate = direct.mixed(8, sources=2)
    (alone,) = source_ratios(target, [], [estimate], distortion=SHORT)
    assert alone.sir == math.inf
    assert alone.notes == ("SIR is infinite: there is no other source, or none of it is in the estimate.",)
    perfect, mixture = image_ratios(target, [other], [target, target + other], distortion=SHORT)
    assert (perfect.sdr, perfect.isr, perfect.sir, perfect.sar) == (math.inf,) * 4
    assert mixture.notes == ("SAR is infinite: the estimate has no artifacts.",)


@pytest.mark.parametrize("level_db", [40, 80, 100, 130])
def test_high_ratios_are_exact_whatever_the_input_type(level_db):
    (target, other), noise, _ = direct.mixed(9, sources=2)
    single = np.float32([target, other, target + 10 ** (-level_db / 20) * (noise + other)])
    double = np.float64(single)
    found, again = (
        source_ratios(a, [b], [c], noises=[], distortion=SHORT)[0] for a, b, c in (single, double)
    )
    wanted, interference, _, artifacts = direct.terms(list(double[:2]), [], double[2], SHORT)
    expected = direct.db(wanted, interference + artifacts), direct.db(wanted, interference)
    assert (found.sdr, found.sir) == pytest.approx(expected, abs=1e-3)
    assert (found.sdr, found.sir, found.sar) == pytest.approx((again.sdr, again.sir, again.sar), abs=1e-6)


def test_sources_with_an_empty_band_are_still_projected_on():
    """Upsampled audio leaves the Gram matrix singular to rounding."""
    signals, noise, _ = direct.mixed(10, sources=2, length=4000)
    target, other, artifacts = (resample_poly(x, 3, 1, window=("kaiser", 14)) for x in (*signals, noise))
    fade = np.hanning(len(target))[:, None]
    target, other, estimate = target * fade, other * fade, (target + 0.3 * other + 0.3 * artifacts) * fade
    (found,) = source_ratios(target, [other], [estimate], distortion=Distortion(48))
    wanted, interference, _, rest = direct.terms([target, other], [], estimate, Distortion(48))
    expected = direct.db(wanted, interference), direct.db(wanted + interference, rest)
    assert (found.sir, found.sar) == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("least_spectral", "short"), [(np.inf, 200_000), (0, 600_000)])
def test_memory_does_not_grow_with_the_length(monkeypatch, least_spectral, short):
    monkeypatch.setattr(projections, "LEAST_SPECTRAL", least_spectral)
    frame_ratios(*np.random.default_rng(0).random((2, 2, 1000, 2)), 100, taps=4)  # Loads any kernel.
    peaks = []
    for length in (short, 1_600_000):
        signals = np.random.default_rng(0).random((2, length, 2), np.float32)
        tracemalloc.start()
        frame_ratios(signals, signals[::-1], 44100, taps=64)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: separation_ratios([], []), "no sources"),
        (lambda x: separation_ratios([x, x], [x]), "2 sources but 1 estimates"),
        (lambda x: separation_ratios(x, x), "looks transposed"),
        (lambda x: frame_ratios([x], [x], 0.5), "`window` is 0.5"),
        (lambda x: frame_ratios([x], [x], 10, targets=[1]), "index of a source"),
        (lambda x: source_ratios(x, [], [x], noises=[x[:50]]), "50 samples in noise 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(MeasureError, match=message):
        call(np.ones((100, 2)))
