"""Counts, lists and p values as they stand in a sentence."""

import math
from collections.abc import Iterable

MAX_LISTED = 8


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = MAX_LISTED, joint: str = "and") -> str:
    """`a, b and c`; a long list ends with the number of names left off."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1:,} others"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def p_value(p: float) -> str:
    """Three decimals, without rounding a small p to zero or one just under 0.05 up to it."""
    if math.isnan(p):
        return ""
    if p < 0.001:
        return "< 0.001"
    return "< 0.050" if 0.0495 <= p < 0.05 else f"{p:.3f}"


def p_statement(p: float) -> str:
    text = p_value(p)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def signed(text: str) -> str:
    """A formatted number with a true minus sign, and with none on a zero."""
    return text.replace("-", "−" if text.strip("-0.") else "", 1) if text.startswith("-") else text


def decimals(scale: tuple[float, float]) -> int:
    """The decimals with which a score is shown: one on 0 to 100, two on 1 to 5."""
    return max(1, math.ceil(math.log10(400 / (scale[1] - scale[0])) - 1e-9))


def effect_name(effect: str) -> str:
    """An ANOVA's `task:item` as `task × item`."""
    return effect.replace(":", " × ")
