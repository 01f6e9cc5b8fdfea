"""Small helpers for words shown to people."""

import re
from collections.abc import Iterable, Sequence

# Control characters and direction overrides could rewrite a terminal or break XML.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_INDEX = re.compile(r"(?:\d+|(?<=[a-z_-])[A-Z])$")
_BREAKS = re.compile("[\t-\r\u2028\u2029]")


def printable(text: str) -> str:
    """A user's text on one line, with nothing that a terminal or a parser would act on."""
    return _UNPRINTABLE.sub("\ufffd", _BREAKS.sub(" ", text))


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def listed(words: Sequence[str], last: str = "and", most: int = 8) -> str:
    """`A, B and C`, cut short where there are many."""
    if len(words) > most:
        return f"{', '.join(words[:most])} {last} {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """A suggestion of the known word nearest to this one, if any is near.

    `Pump2` is not offered for `Pump3`, nor `PumpA` for `PumpB`: those are other things.
    """
    import difflib

    stem, typed = _INDEX.sub("#", word[:200]), word.casefold()[:200]
    folded = {
        name.casefold(): name for name in known if name == word or _INDEX.sub("#", name) != stem
    }
    swaps = (typed[:n] + typed[n + 1] + typed[n] + typed[n + 2 :] for n in range(len(typed) - 1))
    close = [same for same in (typed, *swaps) if same in folded][:1]
    if not close:
        close = difflib.get_close_matches(typed, folded, n=3, cutoff=0.65)
        ratios = [difflib.SequenceMatcher(None, name, typed).ratio() for name in close]
        close = sorted(name for name, ratio in zip(close, ratios) if ratio == ratios[0])
    return f"did you mean {listed([folded[name] for name in close], 'or')}?" if close else None


def choose_from(word: str, known: Iterable[str]) -> str:
    """The nearest known word, or else all of them."""
    names = list(known)
    return did_you_mean(word, names) or f"use {listed(names, 'or', most=30)}"
