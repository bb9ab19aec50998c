"""Where two readings fit: stopping, and going on with the one that the user named."""

import re
from collections.abc import Iterable, Mapping

from mushra_app.errors import MushraError

SHOWN_READINGS = 6


class SeveralReadings(MushraError):
    """By the word that chooses it, each has a sentence in `readings`, and its YAML in `settings`."""

    def __init__(
        self, question: str, readings: Mapping[str, str], settings: Mapping[str, str] | None = None
    ) -> None:
        self.question, self.readings = question, dict(readings)
        lines = [question]
        for word, meaning in list(readings.items())[:SHOWN_READINGS]:
            flag = f"--reading {word}" if re.fullmatch(r"[\w.-]+", word) else f'--reading "{word}"'
            if text := (settings or {}).get(word):
                lines.append(f"- {meaning} Give `{flag}` to `mushra score` or `init`, or put in study.yaml:")
                lines += [f"    {line}" for line in text.splitlines()]
            else:
                to = "" if settings is None else " to `mushra score` or `init`"
                lines.append(f"- {meaning} Give `{flag}`{to}.")
        if more := list(readings)[SHOWN_READINGS:]:
            lines.append(f"- Likewise {', '.join(more[:20])}{' and more' * (len(more) > 20)}.")
        super().__init__("\n".join(lines))


class Choices:
    """The words of `--reading`. Each must settle something, or it was misspelt."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.words = tuple(words)
        self._used: set[str] = set()

    def among(self, options: Iterable[str]) -> str | None:
        by_case = {option.casefold(): option for option in options}
        for word in self.words:
            if word.casefold() in by_case:
                self._used.add(word)
                return by_case[word.casefold()]
        return None

    def choose(self, question: str, readings: Mapping[str, str]) -> str:
        if (word := self.among(readings)) is None:
            raise SeveralReadings(question, readings)
        return word

    def require_used(self, where: object) -> None:
        for word in self.words:
            if word not in self._used:
                raise MushraError(
                    f"{where}: `--reading {word}` names no reading of it. Leave it out to see which fit."
                )
