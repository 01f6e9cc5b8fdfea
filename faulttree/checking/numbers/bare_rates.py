"""Warns of `exponential(3000)`, where a mean time to failure stands in place of the rate."""

from collections.abc import Iterable

from faulttree.errors import Findings
from faulttree.model.definitions import Event
from faulttree.model.expressions import Call, Number

_RATE_FIRST = ("exponential", "repairable")
_UNLIKELY_RATE = 100  # in any unit; such a bare number was most likely meant as an MTTF


def warn_of_times_as_rates(events: Iterable[Event], findings: Findings) -> None:
    laws = (event.law for event in events if isinstance(event.law, Call))
    rates = (law.arguments[0] for law in laws if law.function in _RATE_FIRST and law.arguments)
    bare = (rate for rate in rates if isinstance(rate, Number) and not rate.unit)
    for place, value in {r.place: r.value for r in bare if r.value >= _UNLIKELY_RATE}.items():
        fix = f"for a mean time to failure write mttf = {value:g}, or else rate = {value:g}"
        findings.warn("this is read as a rate, and not as a time", place, fix)
