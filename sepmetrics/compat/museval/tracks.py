"""museval's functions for a whole track."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sepmetrics.compat.museval.arrays import evaluate
from sepmetrics.compat.museval.store import METRICS, new_store
from sepmetrics.errors import MeasureError

_PAIR = ("vocals", "accompaniment")
_Scores = dict[str, dict[str, list[float]]]


def eval_mus_track(
    track: Any,
    user_estimates: Mapping[str, ArrayLike],
    output_dir: str | Path | None = None,
    mode: str = "v4",
    win: float = 1.0,
    hop: float = 1.0,
) -> Any:
    """BSS Eval of the estimates of a musdb track's targets, in frames.

    Only the targets that have an estimate count as sources. If there are vocals and an accompaniment, those
    two are scored as a pair of their own. A single estimate gives a warning and no scores.

    Parameters
    ----------
    track : musdb.MultiTrack
        Or anything with a `name`, `subset`, `rate` and `targets`, each of which has `audio`.
    user_estimates : mapping of str to array-like of shape (samples, channels)
        By target. They are cut, or padded with zeros, to the track's length.
    output_dir : str or Path, optional
        Where to write `SUBSET/NAME.json`.
    mode : {"v4", "v3"}, default="v4"
        v4 fits the filters to the whole signal, and v3 to each frame.
    win, hop : float, default=1.0
        The length of a frame, and the time from one frame to the next, in seconds.

    Returns
    -------
    museval.TrackStore
        If museval is not installed, a stand-in with its `track_name`, `scores`, `json`, `df` and `save`.

    Examples
    --------
    >>> from types import SimpleNamespace as Parts
    >>> import numpy as np
    >>> from sepmetrics.compat import museval
    >>> voice, band = np.random.default_rng(0).normal(0, 0.1, (2, 16000, 1))
    >>> targets = {"vocals": Parts(audio=voice), "accompaniment": Parts(audio=band)}
    >>> track = Parts(name="song", subset="test", rate=8000, targets=targets)
    >>> estimates = {"vocals": voice + 0.1 * band, "accompaniment": band + 0.1 * voice}
    >>> store = museval.eval_mus_track(track, estimates)
    >>> round(store.df.query("metric == 'SDR'").score.median())
    20
    """
    names = [name for name in track.targets if name in user_estimates]
    if unknown := [name for name in user_estimates if name not in names]:
        warnings.warn(f"The track has no target {', '.join(unknown)}, so that is not scored.", stacklevel=2)
    paired = all(name in names for name in _PAIR)

    def scored(group: list[str]) -> _Scores:
        pairs = {name: (track.targets[name].audio, user_estimates[name]) for name in group}
        return _scores(pairs, track.rate, mode, win, hop)

    group = [name for name in names if not (paired and name == "accompaniment")]
    scores = scored(group) if len(group) > 1 else {}
    if paired:
        scores.pop("vocals", None)
        scores |= scored(list(_PAIR))
    if not scores:
        warnings.warn("BSS Eval needs at least two estimates, so there are no scores.", stacklevel=2)
    return _stored(track.name, scores, win, hop, output_dir and Path(output_dir, track.subset))


def eval_dir(
    reference_dir: str | Path,
    estimates_dir: str | Path,
    output_dir: str | Path | None = None,
    mode: str = "v4",
    win: float = 1.0,
    hop: float = 1.0,
) -> Any:
    """BSS Eval, in frames, of the WAV files in one folder against those of the same names in another.

    Parameters
    ----------
    reference_dir : str or Path
        The true sources. The track takes this folder's name, and each target its file's, with `.wav`.
    estimates_dir : str or Path
        An estimate of each. They are cut, or padded with zeros, to the sources' length.
    output_dir : str or Path, optional
        Where to write `test/NAME.json`.
    mode : {"v4", "v3"}, default="v4"
        v4 fits the filters to the whole signal, and v3 to each frame.
    win, hop : float, default=1.0
        The length of a frame, and the time from one frame to the next, in seconds.

    Returns
    -------
    museval.TrackStore
        If museval is not installed, a stand-in with its `track_name`, `scores`, `json`, `df` and `save`.

    Raises
    ------
    MeasureError
        If the folders' files differ in name or rate, cannot be read, or are silent.

    Examples
    --------
    >>> from pathlib import Path
    >>> import numpy as np
    >>> import soundfile
    >>> from sepmetrics.compat import museval
    >>> sources = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
    >>> for folder, sounds in {"song": sources, "ours": sources + 0.1 * sources[::-1]}.items():
    ...     Path(folder).mkdir()
    ...     for name, sound in zip(("vocals", "drums"), sounds):
    ...         soundfile.write(f"{folder}/{name}.wav", sound, 8000)
    >>> store = museval.eval_dir("song", "ours")
    >>> store.track_name, [target["name"] for target in store.scores["targets"]]
    ('song', ['drums.wav', 'vocals.wav'])
    """
    true, heard = (_wav_files(Path(folder)) for folder in (reference_dir, estimates_dir))
    if lone := sorted(true.keys() ^ heard.keys()):
        raise MeasureError(
            f"{(true | heard)[lone[0]]}: the other folder has no file of that name. Give both the same names."
        )
    sounds = {path: _read(path) for path in [*true.values(), *heard.values()]}
    rate = sounds[next(iter(true.values()))][1]
    if odd := [path for path, (_, own) in sounds.items() if own != rate]:
        raise MeasureError(f"{odd[0]}: its rate is {sounds[odd[0]][1]} Hz, not {rate} Hz. Resample it.")
    pairs = {name: (sounds[true[name]][0], sounds[heard[name]][0]) for name in true}
    scores = _scores(pairs, rate, mode, win, hop)
    return _stored(
        Path(reference_dir).resolve().name, scores, win, hop, output_dir and Path(output_dir, "test")
    )


def _wav_files(folder: Path) -> dict[str, Path]:
    files = {path.name: path for path in sorted(folder.glob("[!.]*.wav"))}
    if not files:
        raise MeasureError(f"{folder}: there are no .wav files in it. Give the folder of one track.")
    return files


def _read(path: Path) -> tuple[np.ndarray, int]:
    import soundfile

    try:
        with path.open("rb") as file:
            return soundfile.read(file, always_2d=True)
    except (OSError, soundfile.SoundFileError) as error:
        raise MeasureError(f"{path}: it cannot be read as audio. Save it again as WAV.") from error


def _scores(pairs: Mapping[str, tuple[Any, Any]], rate: float, mode: str, win: float, hop: float) -> _Scores:
    """Each pair is a true source and its estimate."""
    true, heard = ([np.reshape(x, (len(x), -1)) for x in side] for side in zip(*pairs.values(), strict=True))
    length, channels = true[0].shape
    for name, source, estimate in zip(pairs, true, heard, strict=True):
        if source.shape != (length, channels) or estimate.shape[1] != channels:
            raise MeasureError(
                f"{name} has shape {source.shape} and its estimate {estimate.shape}. "
                f"Give every sound as (samples, channels), like the first source's {(length, channels)}."
            )
    fitted = [np.pad(each[:length], ((0, max(0, length - len(each))), (0, 0))) for each in heard]
    ratios = evaluate(true, fitted, int(win * rate), int(hop * rate), mode)
    by_metric = dict(zip(("SDR", "ISR", "SIR", "SAR"), ratios, strict=True))
    return {name: {m: by_metric[m][place].tolist() for m in METRICS} for place, name in enumerate(pairs)}


def _stored(name: str, scores: _Scores, win: float, hop: float, folder: Path | str | None) -> Any:
    store = new_store(name, win, hop)
    for target, values in scores.items():
        store.add_target(target_name=target, values=values)
    if folder:
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, f"{name}.json").write_text(store.json, encoding="utf-8")
    return store
