"""Find a mapping by its name or its path."""

from os import PathLike
from pathlib import Path

from sepmetrics.errors import MeasureError
from sepmetrics.mapping.files import loads
from sepmetrics.mapping.model import Mapping
from sepmetrics.mapping.published import PUBLISHED, toolbox_networks

NAMES = (PUBLISHED, "singing")
MAX_FILE_BYTES = 4 * 2**20


def load_mapping(source: str | PathLike[str] | Mapping | None = None) -> Mapping:
    """Find a mapping by its name or its path.

    Parameters
    ----------
    source : str, path or Mapping, optional
        One of `NAMES`, a mapping.json, its folder, or a folder of the toolbox's paramTask*.mat files. A name
        wins over a file of that name; write "./singing" for the file. A `Mapping` is returned as it is. By
        default, the weights published with PEASS 2.0.

    Returns
    -------
    Mapping
        Ready for `perceptual_scores` or `Mapping.apply`.

    Raises
    ------
    MeasureError
        If there is no such mapping, or its file is damaged, over 4 MB or of a later format.

    Examples
    --------
    >>> from sepmetrics.mapping import load_mapping
    >>> load_mapping().name, load_mapping("singing").name
    ('published', 'singing')
    """
    if isinstance(source, Mapping):
        return source
    if source is None or source == PUBLISHED:
        return Mapping(PUBLISHED)
    path = Path(__file__).with_name(f"{source}.json") if source in NAMES else Path(source)
    if path.is_dir():
        if (path / "mapping.json").is_file():
            return _read(path / "mapping.json")
        if any(path.glob("paramTask*.mat")):
            return Mapping(path.resolve().name, toolbox_networks(path))
        raise MeasureError(f"{path} holds neither mapping.json nor paramTask*.mat. Give a folder that does.")
    if not path.is_file():
        raise MeasureError(
            f"There is no mapping '{source}'. Give {' or '.join(NAMES)}, or the path of a mapping.json."
        )
    return _read(path)


def _read(path: Path) -> Mapping:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise MeasureError(
            f"{path} is over {MAX_FILE_BYTES // 2**20} MB, too large for a mapping. "
            "Give a mapping.json that `mushra train` wrote."
        )
    return loads(path.read_bytes(), str(path))
