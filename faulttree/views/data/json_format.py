"""The JSON report. It is written in pieces, so that a list of any length can stream."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from faulttree.analysis.section import Result

FORMAT = 1


def report(unit: str, results: Sequence[Result]) -> dict[str, Any]:
    shown = [{key: value for key, value in r.items() if key[0] != "_"} for r in results]
    return {"format": FORMAT, "unit": unit, "results": shown}


def plain(value: Any) -> Any:
    """As dicts and lists alone."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value if _is_scalar(value) else [plain(item) for item in value]


def pieces(value: Any, indent: str = "\n") -> Iterator[str]:
    if _is_scalar(value):
        yield _scalar(value)
    elif isinstance(value, list | tuple) and all(map(_is_scalar, value)):
        yield f"[{', '.join(map(_scalar, value))}]"
    else:
        is_object, inner, separator = isinstance(value, Mapping), indent + "  ", ""
        yield "{" if is_object else "["
        for item in value:
            yield separator + inner + (f"{json.dumps(str(item))}: " if is_object else "")
            yield from pieces(value[item] if is_object else item, inner)
            separator = ","
        yield (indent if separator else "") + ("}" if is_object else "]")


def _is_scalar(value: Any) -> bool:
    return value is None or isinstance(value, str | int | float)


def _scalar(value: Any) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return "null" if math.isnan(value) else f'"{json.dumps(value)}"'
    if type(value) is int and value.bit_length() > 2000:
        return str(Decimal(value))  # `str` refuses an integer of over 4,300 digits
    return json.dumps(value)
