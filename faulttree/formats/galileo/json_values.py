"""JSON whose values remember where they were written, so that an error can point at one."""

import json
import re
import unicodedata
from collections.abc import Iterator

from faulttree import limits
from faulttree.errors import ModelError, Place, Source
from faulttree.model.expressions import Name
from faulttree.text import shortened

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{}]|[\w.+-]+')
_CLEAN = "JSON has keys and text in straight double quotes, commas only between items, no comments"


class Array(list["Value"]):
    place: Place


class Object(dict[str, "Value"]):
    place: Place


# A number, `true`, `false` or `null` is kept as its text: Storm writes numbers with quotes or not.
Value = Name | Array | Object


def parse(source: Source) -> Value:
    """The standard parser checks the syntax. It keeps no places, so a second pass builds values."""
    if not source.text.strip():
        raise ModelError("the file is empty", Place(source))
    try:
        json.loads(source.text, parse_int=len, parse_float=len)
    except json.JSONDecodeError as error:
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        message = f"this is not JSON: {reason[0].lower()}{reason[1:]}"
        raise ModelError(message, Place(source, error.lineno, error.colno), _CLEAN) from None
    except RecursionError:
        raise _too_deep(Place(source)) from None
    tokens = _tokens(source)
    return _value(next(tokens), tokens, 0)


def _tokens(source: Source) -> Iterator[tuple[str, Place]]:
    for number, line in enumerate(source.lines, 1):
        for token in _TOKEN.finditer(line):
            yield token[0], Place(source, number, token.start() + 1)


def _value(first: tuple[str, Place], tokens: Iterator[tuple[str, Place]], depth: int) -> Value:
    text, place = first
    if text not in ("[", "{"):
        return _scalar(text, place)
    if depth >= limits.NESTING:
        raise _too_deep(place)
    found = Array() if text == "[" else Object()
    found.place = place
    while (token := next(tokens))[0] not in ("]", "}"):
        if isinstance(found, Array):
            found.append(_value(token, tokens, depth + 1))
        elif (key := _scalar(*token)) in found:
            raise ModelError(f"{shortened(key)} is given twice", key.place, "remove one of them")
        else:
            found[key] = _value(next(tokens), tokens, depth + 1)
    return found


def _scalar(text: str, place: Place) -> Name:
    if "\\" not in text:
        return Name(text.strip('"'), place)
    # An escape can spell half of a surrogate pair, which no output could encode.
    whole = json.loads(text).encode("utf-8", "replace").decode("utf-8")
    return Name(unicodedata.normalize("NFC", whole), place)


def _too_deep(place: Place) -> ModelError:
    return ModelError(f"this JSON is nested past the limit of {limits.NESTING} levels", place)
