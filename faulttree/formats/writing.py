"""Writes a model in another format."""

import importlib

from faulttree import files
from faulttree.checking.system import checked
from faulttree.errors import Diagnostic, Findings
from faulttree.formats.exporting import cannot_hold
from faulttree.model.model import Model

# Each is a module with `write(system, findings) -> str`.
WRITERS = {"ft": "ft", "xml": "openpsa", "dft": "galileo"}


def save(model: Model, path: files.PathLike) -> tuple[Diagnostic, ...]:
    """Writes `.ft`, Open-PSA `.xml` or Galileo `.dft`. Gives warnings of what is left out."""
    kind, findings = files.kind_of(path, WRITERS, "a model"), Findings()
    writer = importlib.import_module(f"faulttree.formats.{WRITERS[kind]}.writer")
    if kind != "xml" and (model.alignments or model.substitutions):
        from faulttree.formats.plain_logic import without_configurations

        model = without_configurations(checked(model), f".{kind}", findings)
    if kind != "ft" and checked(model).is_library:
        raise cannot_hold(f".{kind}", "a library of components", None)
    text = writer.write(checked(model), findings)
    findings.raise_errors()
    files.write(path, [text])
    return tuple(findings.warnings)
