"""The JSON report. It is written in pieces, so that a list of any length can stream."""

import json
import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from faulttree.analysis.report import Report

FORMAT = 1


def report(found: Report) -> dict[str, Any]:
    results = [{key: r[key] for key in r if key[0] != "_"} for r in found.results]
    whole = {"format": FORMAT, "unit": found.system.unit, "results": results}
    return whole | {key: value for key, value in (found.sequences or {}).items() if key[0] != "_"}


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
