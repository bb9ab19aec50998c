"""What the sections of `study.yaml` are built from."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict


def name_fault(name: str) -> str | None:
    """Why `name` cannot name a study, an item or a condition, which all become file names."""
    if not name.strip() or len(name.encode("utf-8", "replace")) > 200:
        return "a name has 1 to 200 bytes"
    if name.startswith(".") or re.search(r"[/\\\x00-\x1f\ud800-\udfff]", name):
        return "a name is valid text with no slash, control character or leading dot"
    return None


def _name(name: str) -> str:
    if fault := name_fault(name):
        raise ValueError(f"{name!r} will not do: {fault}")
    return name


def _web_address(url: str) -> str:
    if not re.fullmatch(r"https?://\S+", url):
        raise ValueError("give an address that starts with https:// or http://")
    return url


def listed(value: Any) -> Any:
    """A list of one may be written without its brackets."""
    return [value] if isinstance(value, str) else value


def once_each(what: str, names: list[str]) -> None:
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"the {what} {name!r} is given twice. Keep one, or rename one")


Name = Annotated[str, AfterValidator(_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(listed)]
Paths = Annotated[tuple[str, ...], BeforeValidator(listed)]
WebAddress = Annotated[str, AfterValidator(_web_address)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
