"""The `files` section of `study.yaml`, which says where the audio is."""

from typing import Self

from pydantic import Field, model_validator

from mushra_app.studies.sections import Name, Names, Paths, Section


class Files(Section):
    """Patterns with `{item}`, `{system}`, `{stem}` and `*`, relative to the study folder or absolute."""

    target: str | None = None
    """With `{stem}`, each stem that a system estimates is in turn the target, and the rest interfere."""
    others: Paths = ()
    mixture: str | None = None
    estimates: Paths = ()
    anchors: Paths = ()
    systems: dict[Name, Paths] = Field(default={})
    """Each system's own patterns, under any name. A name that starts with `anchor` makes an anchor."""
    stems: Names = ()
    """The only names that `{stem}` stands for in `target`."""
    only_estimated: bool = False
    """Whether a target that no system estimates is left out. Otherwise it is an error."""

    @property
    def has_stems(self) -> bool:
        return "{stem}" in (self.target or "")

    def patterns(self) -> list[str]:
        named = [pattern for patterns in self.systems.values() for pattern in patterns]
        return [
            *filter(None, (self.target, self.mixture)),
            *self.others,
            *self.estimates,
            *self.anchors,
            *named,
        ]

    @model_validator(mode="after")
    def _has_fields(self) -> Self:
        if self.target is None and (self.others or not (self.estimates or self.systems)):
            raise ValueError("`target` is missing")
        if self.target is not None and "{item}" not in self.target:
            raise ValueError("the `target` pattern needs {item} where the item's name stands")
        if not all("{item}" in pattern and "{system}" in pattern for pattern in self.estimates):
            raise ValueError("an `estimates` pattern needs both {item} and {system}")
        if not all("{item}" in pattern for patterns in self.systems.values() for pattern in patterns):
            raise ValueError("a pattern under `systems` needs {item}")
        if not self.has_stems and (self.stems or any("{stem}" in pattern for pattern in self.patterns())):
            raise ValueError("`stems` and {stem} need a `target` pattern with {stem}")
        if self.has_stems and self.others:
            raise ValueError("with {stem} in `target`, the other stems interfere. Leave `others` out")
        return self
