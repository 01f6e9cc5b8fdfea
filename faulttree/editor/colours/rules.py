"""What to colour in `.ft` text, as patterns that Python and TextMate's Oniguruma read alike.

The words are spelled out here because Pygments loads this module in any program that lists its
lexers, and the parser and the laws are slow to import. A test compares them with the language's.
After a change, write the TextMate grammar again, as `textmate.py` says.
"""

from enum import Enum
from typing import NamedTuple

# Each list is of words between spaces. These start a statement, and a name follows them:
DECLARING = (
    "gate top event undeveloped house param network markov ccf initiator eventtree component use"
)
QUOTING = "title include"
UNIT_SETTING = "unit units"
STARTING = "mission require crew crews fdep seq mutex exclusive"
STARTING_IN_BLOCKS = "start failed node"
JOINING = "from to until every is standby for with of"
RESERVED = "and or not xor"
VOTES = "needs exactly"
GATES = "series parallel nand nor spare pand por inhibit atleast"
LAWS = (
    "exponential weibull reliability binomial poisson normal lognormal gamma erlang uniform "
    "bathtub repairable fixed tested channel glm periodic_test aged exposed replaced piecewise "
    "beta histogram mgl alpha phi"
)
FUNCTIONS = (
    "min max mod eq ne lt gt leq geq mean ite exp log log10 ceil floor sin cos tan sinh cosh tanh "
    "asin acos atan pi abs at neg sqrt time"
)
UNITS = (
    "second seconds sec secs s minute minutes min mins hour hours hr hrs h day days d week weeks "
    "month months year years yr yrs y fit fits fpmh cycle cycles demand demands flight flights "
    "revolution revolutions km kms kilometre kilometres kilometer kilometers mile miles"
)


class Kind(Enum):
    """What a piece of text is. Each value is its TextMate scope."""

    PLAIN = ""
    COMMENT = "comment.line"
    LABEL = "string.quoted.double"
    KEYWORD = "keyword.control"
    DECLARED = "entity.name.type"
    GATE = "keyword.other.gate"
    FUNCTION = "support.function"
    NUMBER = "constant.numeric"
    UNIT = "keyword.other.unit"
    TRUTH = "constant.language"
    OPERATOR = "keyword.operator"


class Rule(NamedTuple):
    pattern: str  # ignores case, and stays within a line
    kinds: tuple[Kind, ...]  # one for each group; the groups cover the whole match


def _word(words: str, end: str = r"(?![-.]*\w)") -> str:
    """Any of these words. By default it ends where a name would, so `top-1` is not `top`."""
    return f"(?:{words.replace(' ', '|')}){end}"


def _rule(*parts: tuple[str, Kind], before: str = "", after: str = "") -> Rule:
    groups = "".join(f"({pattern})" for pattern, _ in parts)
    return Rule(f"(?i){before}{groups}{after}", tuple(kind for _, kind in parts))


_BLANK = r"[^\S\n]*"
_GAP = _BLANK, Kind.PLAIN
# Python's \w lacks combining marks: accents, and the vowels of Hebrew, Arabic, Indic and Thai.
_LETTER = r"[\w\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0eff]"
_NAME = rf"(?:[^\W\d]{_LETTER}*(?:[-.]+{_LETTER}+)*|`[^`\n]*`)"
_RANGE = r"\[ *[0-9]+ *\.\. *[0-9]+ *\]"
_NAMES = rf"{_NAME}(?:{_RANGE})?(?:{_BLANK},{_BLANK}{_NAME}(?:{_RANGE})?)*"
_LABEL = (
    r'"(?:\\.|[^"\\\n])*"|[“”„](?:\\.|[^“”\\\n])*[“”]|[“„](?:\\.|[^"\\\n])*"|"(?:\\.|[^”\\\n])*”'
    r'|["“”„].*'  # not yet closed
)
_RAISED = "[⁺⁻]?[⁰¹²³⁴-⁹]+"
_TIMES_TEN = rf" *[x×·⋅∙] *10(?:{_RAISED}| *\^ *(?:[-+–−]?[0-9]+|\([-+–−]?[0-9]+\)))"
_NUMBER = rf"10{_RAISED}|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][-+−]?[0-9]+|{_TIMES_TEN})?"
_UNIT = _word(UNITS, r"(?![\w.(])")
_CALLED = rf"(?={_BLANK}\()"

# A line may carry on a formula, where `gate` is a name. There an operator, a comma or nothing
# comes next, so a word starts a statement only if a name, a number or a bracket does.
_LINE_START = r"(?:^|(?<=[;{]))"
_NO_OPERATOR = f"(?!{_word('and or xor is')})"


def _statement(words: str, *rest: tuple[str, Kind], after: str = "") -> Rule:
    return _rule(_GAP, (_word(words), Kind.KEYWORD), _GAP, *rest, before=_LINE_START, after=after)


# The first that matches wins. A keyword takes the blanks after it, so that a joining word is
# one only straight after an operand: in `A or to`, `to` is a name.
RULES = (
    _rule((r"(?:#|//).*", Kind.COMMENT)),
    _rule((_LABEL, Kind.LABEL)),
    _statement(DECLARING, (_NO_OPERATOR + _NAMES, Kind.DECLARED)),
    _statement(QUOTING, after='(?=["“”„])'),
    _statement(UNIT_SETTING, (_NO_OPERATOR + _NAME, Kind.UNIT)),
    _statement(f"{STARTING} {STARTING_IN_BLOCKS} standby", after=rf"{_NO_OPERATOR}(?=[\w`(.])"),
    _rule(_GAP, (_word(JOINING), Kind.KEYWORD), _GAP, before=r'(?<=[\w)\]`"“”%])'),
    _rule((_word(RESERVED), Kind.GATE), _GAP),
    _rule((_word(VOTES), Kind.GATE), _GAP, after="(?=[0-9])"),
    _rule((_word(GATES), Kind.GATE), after=_CALLED),
    _rule((_word(f"{LAWS} {FUNCTIONS}"), Kind.FUNCTION), after=_CALLED),
    _rule((_word("true false"), Kind.TRUTH)),
    _rule((_RANGE, Kind.NUMBER), (r"(?:[-.]+\w+)*", Kind.PLAIN)),
    _rule((_NUMBER, Kind.NUMBER), (f"(?:{_BLANK}(?:{_UNIT}|%))?", Kind.UNIT)),
    _rule(("/", Kind.OPERATOR), _GAP, (_UNIT, Kind.UNIT)),
    _rule((_NAME, Kind.PLAIN)),
    _rule(("[-−+*/^=<>≤≥&|!~]", Kind.OPERATOR)),
)
