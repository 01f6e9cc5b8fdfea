"""The Pygments lexer, which an entry point in pyproject.toml announces."""

from typing import Any, ClassVar

from pygments import token
from pygments.lexer import RegexLexer, bygroups

from faulttree.editor.colours.rules import RULES, Kind

TOKENS = {
    Kind.PLAIN: token.Text,
    Kind.COMMENT: token.Comment.Single,
    Kind.LABEL: token.String.Double,
    Kind.KEYWORD: token.Keyword,
    Kind.DECLARED: token.Name.Class,
    Kind.GATE: token.Keyword.Reserved,
    Kind.FUNCTION: token.Name.Builtin,
    Kind.NUMBER: token.Number,
    Kind.UNIT: token.Keyword.Type,
    Kind.TRUTH: token.Keyword.Constant,
    Kind.OPERATOR: token.Operator,
}


class FaultTreeLexer(RegexLexer):  # type: ignore[misc]
    """For the `.ft` language of faulttree."""

    name = "faulttree"
    aliases = ("ft", "faulttree")
    filenames = ("*.ft",)
    tokens: ClassVar[dict[str, Any]] = {
        "root": [
            *((rule.pattern, bygroups(*(TOKENS[kind] for kind in rule.kinds))) for rule in RULES),
            (r"[^\S\n]+|[\s\S]", token.Text),
        ]
    }
