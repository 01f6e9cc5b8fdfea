"""Finds the definitions and names in `.ft` text, which may be half typed. It never fails."""

import re
from unicodedata import normalize

from faulttree.editor.lsp.statements import Statement, split
from faulttree.editor.lsp.symbols import Mention, Role, Scan, Symbol
from faulttree.editor.lsp.text import Text
from faulttree.formats.ft.layout import split_outside_brackets
from faulttree.model import units

_QUOTED, _STRING = "`_*`?", '"_*"?'
_RANGE = r"(?:\[ *\d+ *\.\. *\d+ *\](?:[-.]+\w+)*)?"
NAME = rf"{_QUOTED}|[^\W\d]\w*(?:[-.]+\w+)*{_RANGE}"
_NUMERAL = r"\.?\d[\d.]*(?:[eEdD][-+]?\d+)?[⁺⁻⁰¹²³⁴-⁹]*"
_FORMULA = re.compile(rf"{_STRING}|{_NUMERAL}|(?P<word>{NAME})(?=\s*(?P<next>\S?))|\S")
_SUM = re.compile(
    rf"{_STRING}|(?P<numeral>{_NUMERAL})"
    rf"|(?P<word>{_QUOTED}|[^\W\d]\w*(?:\.+\w+)*)(?=\s*(?P<next>\S?))|\S"
)
_NODE = re.compile(rf"{_STRING}|(?P<word>{_QUOTED}|\w+(?:[-.]\w+)*{_RANGE})")
_LISTED = re.compile(rf"\s*({NAME})(\s*,)?")
_LABEL = re.compile(r'\s*(?:\([^"{}]*\)\s*)?"(_*)')
_KEY = re.compile(rf"\s*({NAME})\s*=")
_USED = re.compile(rf"=\s*({NAME})")
_OPERATORS = ("and", "or", "not", "xor")
_WITH_NUMBER = ("event", "undeveloped", "initiator", "param")


def scan(file: str, text: Text) -> Scan:
    scanner = _Scanner(file, text)
    for statement in split(text.mask):
        scanner.statement(statement)
    return scanner.found


class _Scanner:
    def __init__(self, file: str, text: Text) -> None:
        self._file, self._text, self._mask = file, text.text, text.mask
        self._component: Symbol | None = None
        self.found = Scan()

    def statement(self, statement: Statement) -> None:
        word, end = statement.keyword, statement.head_end
        at = statement.start + len(word)
        self._mention((statement.start, at), Role.KEYWORD)
        if word == "gate" or (word == "top" and "=" in self._mask[at:end]):
            self._formula(self._define(statement)[1], end)
        elif word in _WITH_NUMBER:
            self._sum(self._define(statement)[1], end)
        elif word == "house":
            self._define(statement)
        elif word in ("top", "seq", "mutex", "exclusive", "fdep", "require"):
            bound = self._find("[<>≤≥]" if word == "require" else ":", at, end)
            self._formula(at, bound)
            self._sum(bound, end)
        elif word in ("crews", "crew"):
            self._formula(self._find(r"\(", at, end), end)
        elif word == "mission":
            self._sum(at, end)
        elif word in ("unit", "units") and (unit := _LISTED.match(self._mask, at, end)):
            self._mention(unit.span(1), Role.UNIT)
        elif word == "ccf":
            at = self._define(statement)[1]
            members = self._find(r"(?i)\)\s*of\b", at, end)
            self._sum(at, members)
            self._formula(members, end)
        elif word == "use":
            self._use(statement)
        elif word in ("component", "network", "markov", "eventtree"):
            symbols, at = self._define(statement)
            if symbols:
                getattr(self, f"_{word}_block")(symbols[0], statement, at)

    def _find(self, pattern: str, start: int, end: int) -> int:
        found = re.compile(pattern).search(self._mask, start, end)
        return found.start() if found else end

    def _mention(self, span: tuple[int, int], role: Role, owner: str = "") -> Mention:
        written = normalize("NFC", self._text[slice(*span)])
        is_range = "[" in written and written[0] != "`"
        mention = Mention(*span, written.strip("`"), role, self._component, owner, is_range)
        self.found.mentions.append(mention)
        return mention

    def _symbols(
        self, mention: Mention, kind: str, statement: Statement, parent: Symbol | None
    ) -> list[Symbol]:
        spans = (mention.start, mention.end), (statement.start, statement.end)
        symbols = [
            Symbol(name, kind, self._file, *spans, parent, is_ranged=mention.is_range)
            for name in mention.names
        ]
        if parent:
            for symbol in symbols:
                parent.members.setdefault(symbol.name, symbol)
        mention.defines = symbols[0]
        self.found.symbols += symbols
        return symbols

    def _define(self, statement: Statement) -> tuple[list[Symbol], int]:
        """The symbols for the names after the keyword, and where those names end."""
        symbols, at = [], statement.start + len(statement.keyword)
        while listed := _LISTED.match(self._mask, at, statement.head_end):
            mention, at = self._mention(listed.span(1), Role.DEFINITION), listed.end()
            symbols += self._symbols(mention, statement.keyword, statement, self._component)
            if not listed[2]:
                break
        self._label(symbols, at, statement.head_end)
        return symbols, at

    def _label(self, symbols: list[Symbol], start: int, end: int) -> None:
        if found := _LABEL.match(self._mask, start, end):
            for symbol in symbols:
                symbol.label = re.sub(r'\\(["\\“”])', r"\1", self._text[slice(*found.span(1))])

    def _formula(self, start: int, end: int, role: Role = Role.EVENT) -> None:
        before, name = "", ""  # the token before this one, and that token's name if it is one
        model = ""  # whose state comes next
        for token in _FORMULA.finditer(self._mask, start, end):
            word, last_name, name = (token["word"] or "").lower(), name, ""
            if model and (state := _NODE.match(self._mask, token.start(), end)):
                self._mention(state.span(), Role.STATE, model)
            elif word == "is" and last_name:
                model = last_name
                continue
            elif word and word not in _OPERATORS and token["next"] != "(":
                is_vote = (word == "of" and before.isdigit()) or (
                    word in ("needs", "exactly", "atleast") and token["next"].isdigit()
                )
                name = "" if is_vote else self._mention(token.span(), role).written
            before, model = token[0], ""

    def _sum(self, start: int, end: int, role: Role = Role.NUMBER, owner: str = "") -> None:
        after_operand = after_numeral = False
        for token in _SUM.finditer(self._mask, start, end):
            word = token["word"] or ""
            is_operator = after_operand and word.lower() in ("standby", "until")
            if word and not is_operator and token["next"] != "=":
                if token["next"] == "(":
                    self._mention(token.span(), Role.FUNCTION)
                elif after_numeral or units.unit_named(word):
                    self._mention(token.span(), Role.UNIT)
                else:
                    self._mention(token.span(), role, owner)
            after_numeral = bool(token["numeral"])
            after_operand = bool(after_numeral or word or token[0] in ")%") and not is_operator

    def _value(self, start: int, end: int) -> None:
        """An argument, which is read as a formula unless it can only be a number."""
        text = self._mask[start:end]
        if re.fullmatch(rf"\s*(?:{NAME})\s*", text):
            first = start + len(text) - len(text.lstrip())
            whole = self._mention((first, start + len(text.rstrip())), Role.VALUE)
            if "-" in text:
                self._sum(start, end, Role.TERM, whole.written)
        elif re.search(r"(?i)[&|!]|\b(?:and|or|xor|not|of|is)\b(?![-.]\w)", text) or re.match(
            r"(?i)\s*(?:series|parallel|nand|nor|atleast|inhibit|spare|pand|por)\s*\(", text
        ):
            self._formula(start, end)
        else:
            self._sum(start, end, Role.VALUE)

    def _arguments(self, start: int, end: int) -> list[tuple[int, int]]:
        """The pieces between the commas of the brackets that open at or after `start`."""
        first = self._find(r"\(", start, end) + 1
        inside = self._mask[first : self._find('"', min(first, end), end)].rstrip()
        if inside.count(")") > inside.count("("):
            inside = inside[: inside.rindex(")")]
        return [(at, at + len(text)) for at, text in split_outside_brackets(first, inside, ",")]

    def _use(self, statement: Statement) -> None:
        symbols, at = self._define(statement)
        if not (used := _USED.search(self._mask, at, statement.head_end)):
            return
        component = self._mention(used.span(1), Role.COMPONENT).written
        for symbol in symbols:
            symbol.component = component
        for start, end in self._arguments(used.end(), statement.head_end):
            if key := _KEY.match(self._mask, start, end):
                self._mention(key.span(1), Role.ARGUMENT, component)
            self._value(key.end() if key else start, end)

    def _component_block(self, component: Symbol, statement: Statement, at: int) -> None:
        outer, self._component = self._component, component
        defaults: list[tuple[int, Mention]] = []
        for start, end in self._arguments(at, statement.head_end):
            if name := _LISTED.match(self._mask, start, end):
                mention = self._mention(name.span(1), Role.DEFINITION)
                self._symbols(
                    mention, "argument", Statement(mention.start, end, end, ""), component
                )
                count = len(self.found.mentions)
                self._value(min(self._find("=", start, end) + 1, end), end)
                defaults += [(start, found) for found in self.found.mentions[count:]]
        for start, mention in defaults:  # in `lam = lam`, the default is the model's lam
            argument = component.members.get(mention.written)
            if argument and argument.span[0] >= start:
                mention.scope = None
        for line in statement.lines:
            self.statement(line)
        self._component = outer

    def _nodes(self, start: int, end: int) -> list[re.Match[str]]:
        return [found for found in _NODE.finditer(self._mask, start, end) if found["word"]]

    def _member(self, node: re.Match[str], kind: str, block: Symbol, line: Statement) -> None:
        """States and nodes need no declaration, so the first mention stands for one."""
        mention = self._mention(node.span(), Role.MEMBER)
        mention.scope = block
        if any(name not in block.members for name in mention.names):
            self._label(self._symbols(mention, kind, line, block), node.end(), line.end)

    def _network_block(self, network: Symbol, statement: Statement, at: int) -> None:
        for node in self._nodes(at, statement.head_end)[1::2]:  # from In to Out
            self._member(node, "node", network, statement)
        for line in statement.lines:
            colon = self._find(":", line.start, line.end)
            is_link = self._find("--|->", line.start, colon) < colon
            for node in self._nodes(line.start, colon)[line.keyword == "node" and not is_link :]:
                self._member(node, "node", network, line)
            self._formula(colon, line.end)

    def _markov_block(self, markov: Symbol, statement: Statement, at: int) -> None:
        self._sum(self._find(r"(?i)(?<=\bevery)\b", at, statement.head_end), statement.head_end)
        for line in statement.lines:
            colon = self._find(":", line.start, line.end)
            is_list = (
                line.keyword in ("start", "failed") and ">" not in self._mask[line.start : colon]
            )
            for node in self._nodes(line.start, colon)[is_list:]:
                self._member(node, "state", markov, line)
            self._sum(colon, line.end)

    def _eventtree_block(self, tree: Symbol, statement: Statement, at: int) -> None:
        before = ""
        for token in _FORMULA.finditer(self._mask, at, statement.head_end):
            if token["word"] and before in ("from", "with", ",", "("):
                self._mention(token.span(), Role.EVENT)
                before = ""
            else:
                before = token[0].lower()
        for line in statement.lines:
            colon = self._find(":", line.start, line.end)
            arrow = self._find("->", colon, line.end)
            for node in self._nodes(line.start, colon)[:1]:
                self._member(node, "row", tree, line)
            self._formula(colon, arrow)
            if end := _LISTED.match(self._mask, min(arrow + 2, line.end), line.end):
                self._mention(end.span(1), Role.END)
