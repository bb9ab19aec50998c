"""Writing a binaural mixture and the image of each of its sources."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from binaural import BinauralError
from binaural.localisation import check_apart
from mushra_app.errors import MushraError
from mushra_app.operations.spatial.scene import place_sources
from mushra_app.progress import Progress, silent
from mushra_app.studies.audio import write_audio


@dataclass(frozen=True)
class Mixed:
    mixture: Path
    images: dict[str, Path]
    gain_db: float
    warnings: tuple[str, ...]


def mix_files(
    sources: Sequence[Path],
    azimuths_deg: Sequence[float],
    out: Path,
    *,
    images: Path | None = None,
    hrir: Path | None = None,
    model: Path | None = None,
    progress: Progress = silent,
) -> Mixed:
    """Write the mixture to `out`, and the images into the folder `images`: by default `<out>-images`."""
    if hrir and model:
        raise MushraError("Sources are placed either through measured responses or with a model. Give one.")
    scene = place_sources(sources, azimuths_deg, hrir=hrir, model=model, progress=progress)
    folder = images or out.parent / f"{out.stem}-images"
    paths = {name: folder / f"{name}{out.suffix}" for name in scene.images}
    keep_inputs(sources, [out, *paths.values()])
    if out.resolve() in {path.resolve() for path in paths.values()}:
        raise MushraError(f"{out}: an image would get the same name. Choose another name or folder.")
    warnings = list(scene.warnings)
    try:
        check_apart(azimuths_deg)
    except BinauralError as remark:
        warnings.append(str(remark))
    write_audio(out, scene.mixture, scene.rate)
    for name, path in paths.items():
        write_audio(path, scene.images[name], scene.rate)
    return Mixed(out, paths, scene.gain_db, tuple(warnings))


def keep_inputs(inputs: Iterable[Path], outputs: Sequence[Path]) -> None:
    """Refuse to write over a file that is being read."""
    for path in inputs:
        if any(output.exists() and output.samefile(path) for output in outputs):
            raise MushraError(f"{path}: it is an input and would be overwritten. Write somewhere else.")
