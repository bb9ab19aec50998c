"""What the headers of a wide table tell about themselves."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from mushra_app.formats.cells import column_key
from mushra_app.formats.hidden import looks_hidden


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_CONDITIONS = _words(
    "c sys system cond condition algo algorithm method model codec baseline proposed ours noisy clean "
    "enhanced processed unprocessed natural gt oracle kbps kbit opus aac mp vorbis evs amr encodec dac lyra "
    "demucs htdemucs spleeter umx tasnet wiener irm ibm nmf tacotron fastspeech vits wavenet hifigan"
)
_ITEMS = _words(
    "i q t item song track excerpt trial page question utt utterance sentence clip signal sample scene piece "
    "speech speaker male female voice music pop rock jazz classical orchestra choir applause piano guitar "
    "violin cello strings flute trumpet sax harp organ bell bells drum drums bass vocals castanets "
    "glockenspiel harpsichord"
)
_SUBJECTS = _words("listener subject subj participant rater assessor judge annotator user worker vp proband")
_NUMBERED = _words("rating score grade vote response expert id sub l p r s")
_SUMMARIES = _words(
    "mean means average avg median sd std stdev stddev variance sem ci min max sum total count mittelwert "
    "moyenne"
)
_DESCRIPTIONS = _words(
    "age alter year years gender sex experience expertise group id index number no nr order position trial "
    "session block time timestamp date duration seconds ms minutes progress volume bitrate snr finished "
    "excluded simulated unnamed"
)
_SEPARATOR = re.compile(r"\s*[\[(]\s*|[\s_\-:/|]+|(?<!\d)\.|\.(?!\d)")


def _words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def is_summary(name: str) -> bool:
    words = set(_words_of(name)) - {"of", "score", "rating", "all"}
    return bool(words) and words <= _SUMMARIES


def is_description(header: str) -> bool:
    """Whether a column of numbers describes its row, as `age` and `mean` do, and holds no score."""
    words = _words_of(header)
    if not words or header == "Max" or (header[-1].isdigit() and words[0] != "unnamed"):
        return is_summary(header) and header != "Max"
    return is_summary(header) or words[-1] in _DESCRIPTIONS or words[0] == "years"


def subjects_among(headers: Sequence[str], *, sure: bool) -> list[str]:
    """The headers that name subjects. If nothing else is left to name (`sure`), `L1` will do."""

    def names_one(header: str) -> bool:
        words = _words_of(header)
        if words and words[0] in _SUBJECTS and column_key(header) != words[0]:
            return not is_description(header)
        return sure and set(words) <= _NUMBERED and bool(re.search(r"\d", header))

    found = [header for header in headers if names_one(header)]
    return found if len(found) > 1 else []


def leaning(names: Collection[str]) -> float:
    """Above 0 if these read like conditions, below if like items, and 0 if nothing tells."""

    def lean(name: str) -> float:
        words = set(_words_of(name))
        if words & _CONDITIONS or words & _ITEMS:
            return bool(words & _CONDITIONS and name.casefold() != "c") - bool(
                words & _ITEMS and len(name) > 1
            )
        return 0

    if all(len(name) == 1 and name.isalpha() for name in names):
        return 0.5
    return 3 * any(map(looks_hidden, names)) + sum(map(lean, names)) / len(names)


def split_in_two(names: Sequence[str]) -> dict[str, tuple[str, str]] | None:
    """The names that cross two lists, as bell_A, bell_B, flute_A and flute_B do, with their two parts.

    Either part may hold the separator too. None if the names can be crossed in more than one way.
    """
    cuts = {
        name: [
            (
                name[: found.start()],
                name[found.end() :].rstrip("])" if found[0].strip() in tuple("[(") else ""),
            )
            for found in _SEPARATOR.finditer(name)
            if found.start() > 0 and found.end() < len(name)
        ]
        for name in names
    }
    firsts, seconds = (Counter(cut[side] for each in cuts.values() for cut in each) for side in (0, 1))
    parts = {}
    for name, each in cuts.items():
        shared = {cut: (firsts[cut[0]], seconds[cut[1]]) for cut in each}
        if crossed := {cut: a * b for cut, (a, b) in shared.items() if min(a, b) > 1}:
            best = [cut for cut in crossed if crossed[cut] == max(crossed.values())]
            if len({shared[cut] for cut in best}) > 1:
                return None
            parts[name] = best[0]
    # A condition that only one item has is still that item's, and the other way round.
    known = [{cut[side] for cut in parts.values()} for side in (0, 1)]
    for name, each in cuts.items():
        fitting = [cut for cut in each if cut[0] in known[0] or cut[1] in known[1]]
        if fitting:
            parts.setdefault(name, fitting[0])
    return {name: parts[name] for name in names if name in parts and not any(map(is_summary, parts[name]))}


def sides(parts: Mapping[str, tuple[str, str]]) -> tuple[list[str], list[str]]:
    """The two lists that the names from `split_in_two` cross."""
    first, second = (list(dict.fromkeys(side)) for side in zip(*parts.values(), strict=True))
    return first, second


def pattern_of(parts: Mapping[str, tuple[str, str]], first: str, second: str) -> str:
    """The pattern, such as `{item} [{condition}]`, that gives their two parts these roles."""
    name, (a, b) = next(iter(parts.items()))
    between, _, after = name[len(a) :].rpartition(b)
    return f"{{{first}}}{between}{{{second}}}{after}"
