"""Numbers as people read them."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from faulttree.document.blocks import Fact
from faulttree.model.units import COUNTS, SYMBOLS, convert

MISSING = "–"


def figure(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if 10 ** min(digits, 4) <= abs(value) < 1e9:
        places = max(0, digits - len(str(int(abs(value)))))
        text = f"{value:,.{places}f}"
        return text.rstrip("0").rstrip(".") if places else text
    if 0 < abs(value) < 1e-3 or abs(value) >= 1e9:
        return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")
    return f"{float(f'{value + 0.0:.{digits}g}'):.10g}"


def chance(value: float | None, complement: float | None = None, digits: int = 6) -> str:
    """A probability. Near 1 it shows the digits of what is lacking, and is never rounded to 1."""
    if value is None or not 0.99 < value <= 1:
        return figure(value, digits)
    lacking = 1 - value if complement is None else complement
    if lacking <= 0:
        return "1"
    if lacking < 1e-9:
        return f"1 - {figure(lacking, digits if complement else 1)}"
    places = max(digits, min(digits, 3) - math.floor(math.log10(lacking)) - 1)
    return f"{value:.{places}f}".rstrip("0")


def percent(share: float | None) -> str:
    """Only all or nothing is shown as 100% or 0%."""
    if share is None:
        return MISSING
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 - 1e-9 else f"{share:.1%}"


def duration(value: float | None, unit: str) -> str:
    if value is None or math.isinf(value):
        return figure(value)
    return f"{figure(value)} {unit_word(unit, value)}"


def unit_word(unit: str, count: float = 2) -> str:
    return SYMBOLS.get(unit, unit if count == 1 else f"{unit}s")


def rate(value: float | None, unit: str) -> str:
    return MISSING if value is None else f"{figure(value)} per {unit}"


def whole(count: int) -> str:
    """In full, up to 40 digits."""
    if count < 10**40:
        return f"{count:,}"
    power = math.log10(count)
    return f"about {10 ** (power % 1):.3f}e{int(power)}"


def between(lower: float, upper: float) -> str:
    """Bounds, rounded outward so that they still hold."""
    low, high = _outward(lower, upper, 6)
    return f"between {figure(low)} and {figure(high)}"


def _outward(lower: float, upper: float, digits: int) -> tuple[float, float]:
    low, high = (
        float(Context(prec=digits, rounding=way).create_decimal(repr(float(end))))
        for end, way in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING))
    )
    return low, high


def estimated(estimate: float, low: float, high: float) -> str:
    """A simulated figure, in the digits that its interval earns; or the limit that it sets."""
    digits = _earned_digits(estimate, low, high)
    if estimate == 0 < high:
        return f"below {figure(_outward(low, high, digits)[1])}"
    if estimate == 1 == high > low or estimate == math.inf > low:
        return f"above {figure(_outward(low, high, digits)[0], digits)}"
    return figure(estimate, digits)


def interval(estimate: float, low: float, high: float) -> str:
    digits = _earned_digits(estimate, low, high)
    return " to ".join(figure(end, digits) for end in _outward(low, high, digits))


def _earned_digits(estimate: float, low: float, high: float) -> int:
    """Enough to show two digits of the interval's width."""
    if not (estimate > 0 and 0 < high - low < math.inf):
        return 6 if low == high else 2
    places = math.floor(math.log10(estimate)) - math.floor(math.log10(high - low))
    return min(max(places + 2, 2), 9)


def lifetime(name: str, value: float | None, unit: str) -> Fact:
    """A time, with the same in years beside it if it is long."""
    years = 0.0 if unit in COUNTS else convert(value or 0.0, unit, "year")
    remark = duration(years, "year") if 2 <= years < 1e300 and years != value else ""
    return name, duration(value, unit), remark


def per_year(unit: str) -> tuple[float, str]:
    """The factor that takes a frequency to the unit in which people read it, and that unit."""
    return (1.0, unit) if unit in COUNTS else (convert(1.0, "year", unit), "year")
