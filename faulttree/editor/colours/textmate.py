"""The TextMate grammar. To write it again:

python -m faulttree.editor.colours.textmate editors/vscode/ft.tmLanguage.json
"""

import json
import sys
from typing import Any

from faulttree import files
from faulttree.editor.colours.rules import RULES, Rule


def grammar() -> dict[str, Any]:
    return {
        "comment": f"Written by `python -m {__package__}.textmate FILE`. Edit rules.py there.",
        "name": "faulttree",
        "scopeName": "source.faulttree",
        "fileTypes": ["ft"],
        "patterns": [_pattern(rule) for rule in RULES],
    }


def _pattern(rule: Rule) -> dict[str, Any]:
    scopes = {str(group): kind.value for group, kind in enumerate(rule.kinds, 1) if kind.value}
    captures = {group: {"name": f"{scope}.faulttree"} for group, scope in scopes.items()}
    return {"match": rule.pattern, "captures": captures}


if __name__ == "__main__":
    files.write(sys.argv[1], [json.dumps(grammar(), indent=2, ensure_ascii=False), "\n"])
