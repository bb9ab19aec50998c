import subprocess
import sys

import av
import numpy as np
import pytest
import soundfile

from mushra_app.errors import MushraError
from mushra_app.studies import ffmpeg
from mushra_app.studies.audio import STEMS, file_of, is_audio, read_audio, read_header, stems_of, write_audio
from sepmetrics import find_delay, remove_delay, snr

RATE = 48_000


def tones(pitch_hz=330, seconds=2.0, channels=2):
    """Quiet at first and then busy, so that a variable bit rate's first frame misleads."""
    time = np.arange(round(seconds * RATE)) / RATE
    sound = 0.3 * np.sin(2 * np.pi * pitch_hz * time * (1 + time / 4))
    sound += 0.003 * np.random.default_rng(pitch_hz).standard_normal(len(time)) * (time < 0.5)
    return np.rint(sound[:, None] * [1, 0.5][:channels] * 2**15) / 2**15


class Pipe:
    """What is written cannot be gone back to, so no header learns the length."""

    def __init__(self, file):
        self.write = file.write


def encode(path, sounds, codec, container=None, *, piped=False, options=None):
    with path.open("wb") as file, av.open(Pipe(file) if piped else file, "w", format=container) as out:
        layout = "stereo" if sounds[0].shape[1] == 2 else "mono"
        streams = [out.add_stream(codec, RATE, options or {}, layout=layout) for _ in sounds]
        for stream, sound in zip(streams, sounds, strict=True):
            frame = av.AudioFrame.from_ndarray((sound * 2**15).astype(np.int16).reshape(1, -1), "s16", layout)
            frame.rate, frame.pts = RATE, 0
            out.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(
    ("name", "codec", "container", "piped", "least_db"),
    [
        ("a.flac", "flac", "flac", True, np.inf),
        ("a.wav", "pcm_s16le", "wav", True, np.inf),
        ("a.m4a", "alac", "ipod", False, np.inf),
        ("a.m4a", "aac", "ipod", False, 20),
        ("a.opus", "libopus", "opus", True, 20),
        ("a.mp3", "libmp3lame", "mp3", False, 20),
        ("really-aac.wav", "aac", "ipod", False, 20),
    ],
)
def test_a_file_is_read_whole_and_in_time(tmp_path, name, codec, container, piped, least_db, channels):
    sound = tones(channels=channels)
    path = encode(tmp_path / name, [sound], codec, container, piped=piped)
    samples, rate = read_audio(path)
    assert is_audio(path) and rate == RATE and samples.dtype == np.float64
    assert samples.shape == ((len(sound), 2) if channels == 2 else (len(sound),))
    assert snr(sound, samples) >= least_db
    assert read_header(path) == (pytest.approx(len(sound), abs=2048), RATE, channels)
    assert np.array_equal(read_audio(path, narrow=True).samples, samples)


@pytest.mark.parametrize(
    ("name", "codec", "container"), [("a.mp3", "libmp3lame", "mp3"), ("a.aac", "aac", "adts")]
)
def test_a_stream_with_no_header_is_whole_but_late(tmp_path, name, codec, container):
    sound = tones()
    vbr = {"flags": "+qscale", "global_quality": "236"}
    samples = read_audio(encode(tmp_path / name, [sound], codec, container, piped=True, options=vbr)).samples
    delay = find_delay(sound, samples[: len(sound)], RATE)
    assert delay in (1024, 1105) and len(samples) >= len(sound) + delay
    assert snr(sound, remove_delay(samples, delay, len(sound))) > 20


def test_mp3_files_that_were_joined_are_both_read(tmp_path):
    one = encode(tmp_path / "one.mp3", [tones()], "libmp3lame", "mp3").read_bytes()
    (tmp_path / "two.mp3").write_bytes(one + one[one.index(b"\xff\xfb") :])
    assert len(read_audio(tmp_path / "two.mp3").samples) >= 4 * RATE - 2304


@pytest.mark.slow
def test_each_stream_of_a_stem_file_is_a_sound(tmp_path):
    sounds = [tones(200 + 130 * number, seconds=0.5) for number in range(5)]
    path = encode(tmp_path / "Song.stem.mp4", sounds, "aac", "mp4")
    assert tuple(stems_of(path)) == STEMS == ("mixture", "drums", "bass", "other", "vocals")
    for sound, stem in zip(sounds, stems_of(path).values(), strict=True):
        assert file_of(stem) == path and snr(sound, read_audio(stem).samples[: len(sound)]) > 20
    with pytest.raises(MushraError, match=r"several stems. Name one, such as .*vocals.m4a"):
        read_audio(path)
    with pytest.raises(MushraError, match="holds 5 audio streams, and it has 2"):
        read_audio(stems_of(encode(tmp_path / "Two.stem.mp4", sounds[:2], "aac", "mp4"))["drums"])


def test_a_playlist_is_not_followed(tmp_path):
    soundfile.write(tmp_path / "private.wav", tones(), RATE)
    (tmp_path / "list.m4a").write_text("ffconcat version 1.0\nfile private.wav\n")
    with pytest.raises(MushraError, match=r"list\.m4a: unreadable"):
        read_audio(tmp_path / "list.m4a")


def test_a_long_stream_is_refused_before_it_is_decoded(tmp_path, monkeypatch):
    path = encode(tmp_path / "a.flac", [tones()], "flac", "flac", piped=True)
    monkeypatch.setattr("mushra_app.limits.MAX_AUDIO_S", 1)
    monkeypatch.delattr(ffmpeg, "decode")
    with pytest.raises(MushraError, match=r"the limit, at its rate and channels, is 1 s"):
        read_audio(path)


@pytest.mark.parametrize(
    ("subtype", "dtype"), [("PCM_24", np.float32), ("PCM_32", np.float64), ("DOUBLE", np.float64)]
)
def test_narrow_samples_are_the_same_samples(tmp_path, subtype, dtype):
    soundfile.write(tmp_path / "a.wav", np.random.default_rng(0).uniform(-1, 1, 999), 192_000, subtype)
    narrow = read_audio(tmp_path / "a.wav", narrow=True).samples
    assert narrow.dtype == dtype and np.array_equal(narrow, read_audio(tmp_path / "a.wav").samples)


@pytest.mark.parametrize("name", ["a.wav", "a.aiff"])
def test_a_float_file_does_not_hold_the_time(tmp_path, name):
    write_audio(tmp_path / name, tones(), RATE, "FLOAT")
    data = (tmp_path / name).read_bytes()
    assert data[data.index(b"PEAK") + 12 :][:4] == bytes(4)
    assert np.array_equal(read_audio(tmp_path / name).samples, tones())


@pytest.mark.slow
def test_ffmpeg_is_not_loaded_for_a_wav(tmp_path):
    soundfile.write(tmp_path / "a.wav", tones(), RATE)
    code = (
        "import sys, pathlib; from mushra_app.studies.audio import read_audio;"
        "read_audio(pathlib.Path(sys.argv[1])); assert 'av' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.wav"], check=True)


def test_without_pyav_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    path = encode(tmp_path / "a.m4a", [tones(seconds=0.1)], "aac", "ipod")
    monkeypatch.delattr("mushra_app.studies.ffmpeg")
    monkeypatch.setitem(sys.modules, "mushra_app.studies.ffmpeg", None)
    with pytest.raises(MushraError, match="pip install av"):
        read_audio(path)


@pytest.mark.parametrize("size", [0, 3, 30, 200])
def test_a_file_that_is_cut_off_is_unreadable_and_prints_nothing(tmp_path, capfd, size):
    path = encode(tmp_path / "a.m4a", [tones(seconds=0.1)], "aac", "ipod")
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(MushraError, match=r"a\.m4a: unreadable .* Save it again"):
        read_audio(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("tail", [bytes(3000), b"LYRICSBEGIN" + b"la" * 999, b"TAG" + bytes(125)], ids=len)
@pytest.mark.parametrize("piped", [False, True])
def test_what_follows_an_mp3_s_sound_is_ignored(tmp_path, tail, piped):
    path = encode(tmp_path / "a.mp3", [tones(seconds=0.5)], "libmp3lame", "mp3", piped=piped)
    clean = read_audio(path).samples
    path.write_bytes(path.read_bytes() + tail)
    assert snr(clean, read_audio(path).samples) > 80
