"""Powers of ten as handbooks and old programs print them: 2×10⁻³, 2 x 10^-3, 2.0D-03."""

import re

# NUMBER in grammars/ft.lark takes the same forms.
_POWER = re.compile(
    r"(?:(?<=[0-9.])\s*[x×·⋅∙]\s*|(?P<alone>(?<![\w.,])(?=10[⁺⁻⁰¹²³⁴-⁹])))10"
    r"(?P<exponent>[⁺⁻]?[⁰¹²³⁴-⁹]+|\s*\^\s*(?:[-+−–]?[0-9]+(?![.^0-9])|\([-+−–]?[0-9]+\)))",
    re.IGNORECASE,
)
# With a small d and no decimal mark, as in 2d-3, the d is more likely a day.
_FORTRAN = re.compile(
    r"(?<![\w.,])([0-9]+[.,][0-9]*|\.[0-9]+|[0-9]+(?=D))([dD])([-+−]?[0-9]+)(?![.0-9])"
)
_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻−–", "0123456789+---", "^()")


def with_e(text: str) -> str:
    """The text with each printed power as an exponent: `2,5×10⁻³/h` gives `2,5e-3/h`."""
    return _FORTRAN.sub(_from_fortran, _POWER.sub(_from_power, text))


def _from_power(found: re.Match[str]) -> str:
    exponent = "".join(found["exponent"].translate(_PLAIN).split())
    return f"{'' if found['alone'] is None else '1'}e{exponent}"


def _from_fortran(found: re.Match[str]) -> str:
    """Before a unit, as in 1.5d+12h, only the full form `1.5D+12` is surely an exponent."""
    digits, letter, exponent = found.groups()
    has_unit = found.string[found.end() : found.end() + 40].lstrip()[:1].isalpha()
    if has_unit and (letter == "d" or digits.isdigit()):
        return found.group()
    return f"{digits}e{exponent.translate(_PLAIN)}"
