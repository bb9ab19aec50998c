"""The files of one item, each in its role."""

from dataclasses import dataclass, field
from pathlib import Path

REFERENCE = "reference"
"""The name of the hidden reference among an item's conditions."""


@dataclass(frozen=True)
class ItemFiles:
    name: str
    target: Path
    others: dict[str, Path] = field(default_factory=dict)
    mixture: Path | None = None
    estimates: dict[str, Path] = field(default_factory=dict)
    anchors: dict[str, Path] = field(default_factory=dict)
    complement: bool = False
    """The target is all but `target`: the sum of `others`, and whatever else the mixture holds."""
    track: str | None = None
    stem: str | None = None
    """Where each stem of a track is in turn the target: which track this is, and which stem."""
    has_reference: bool = True
    """False for sounds that are rated alone. `target` is then the first estimate, which gives the rate."""
    joined: tuple[str, ...] = ()
    """Those of `others` that are part of the target: the band of a track that has no vocals to leave out."""

    def paths(self) -> list[Path]:
        mixture = [self.mixture] if self.mixture else []
        return [
            self.target,
            *self.others.values(),
            *mixture,
            *self.estimates.values(),
            *self.anchors.values(),
        ]
