import os
import shlex
from pathlib import Path

import click

from faulttree import files
from faulttree.cli import common
from faulttree.errors import ModelError
from faulttree.text import did_you_mean, listed, printable


@click.command()
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="FILE", help="Write to this file or folder; - prints it.")
def example(name: str | None, output: str | None) -> None:
    """List the example models, or write one out.

    \b
    Examples:
      faulttree example
      faulttree example multiprocessor
      faulttree example bridge -o mine.ft
    """
    if name is None:
        if output:
            raise ModelError("no example is named", None, "write faulttree example NAME -o FILE")
        common.emit([_listing()], None)
        return
    asked, paths = _files_of(name)
    if output == "-":
        common.emit([asked.read_text(encoding="utf-8")], None)
        for other in (path.name for path in paths if path != asked):
            click.echo(f"note: it goes with {other}: faulttree example {other} -o -", err=True)
    else:
        targets = _targets(asked, paths, output)
        common.emit([_copy(targets), _next_steps(list(targets.values()))], None)


def _listing() -> str:
    from faulttree.editor.examples import examples

    known = examples()
    width = max(map(len, known))
    rows = "".join(f"{name:{width}}  {one.title}\n" for name, one in known.items())
    return f"{rows}\nTo write one to this folder: faulttree example NAME\n"


def _files_of(written: str) -> tuple[Path, tuple[Path, ...]]:
    """The file that a name such as `bridge` or `bridge.ft` asks for, and all of that example's."""
    from faulttree.editor.examples import examples

    known, wanted = examples(), Path(written.strip().lower().replace("-", "_").replace(" ", "_"))
    if wanted.stem not in known:
        containing = [name for name in known if wanted.stem and wanted.stem in name]
        near = f"did you mean {listed(containing, 'or')}?" if containing else None
        fix = near or did_you_mean(wanted.stem, known) or "`faulttree example` lists them"
        raise ModelError(f"there is no example named {written}", None, fix)
    paths = known[wanted.stem].paths
    return next((path for path in paths if path.name == wanted.name), paths[0]), paths


def _targets(asked: Path, paths: tuple[Path, ...], output: str | None) -> dict[Path, Path]:
    """Where each file goes: the one asked for to the output, and the others beside it."""
    if not output or os.path.isdir(output) or output.endswith(("/", os.sep)):
        return {path: Path(output or "", path.name) for path in paths}
    from faulttree.formats.loading import READERS

    target = Path(output)
    if READERS.get(target.suffix.lower(), READERS[".ft"]) != READERS[asked.suffix]:
        fix = f"end its name in {asked.suffix}; `faulttree convert` can then change the format"
        message = f"this example is a {asked.suffix} file, and would be misread under this name"
        raise ModelError(message, files.place_of_file(output), fix)
    return {path: target if path == asked else target.with_name(path.name) for path in paths}


def _copy(targets: dict[Path, Path]) -> str:
    """Writes nothing if any file is in the way. Returns what it did, in words."""
    missing = [source for source, target in targets.items() if not _is_copied(source, target)]
    for source in missing:
        files.write(targets[source], [source.read_bytes()])
    return "".join(
        f"{'Wrote' if source in missing else 'You already have'} {printable(str(target))}\n"
        for source, target in targets.items()
    )


def _is_copied(source: Path, target: Path) -> bool:
    if not os.path.isfile(target):
        return False
    place = files.place_of_file(target)
    try:
        if target.read_bytes() == source.read_bytes():
            return True
    except OSError as error:
        raise ModelError(f"cannot read this file: {error.strerror}", place) from None
    fix = "move it away, or name another file or folder with -o"
    raise ModelError("this file exists, and differs from the example", place, fix)


def _next_steps(paths: list[Path]) -> str:
    model = " ".join(map(_typed, paths))
    return f"\nNext, try:\n  faulttree analyze {model}\n  faulttree serve {model}\n"


def _typed(path: Path) -> str:
    """As one types it in this system's shell."""
    text = printable(str(path))
    if os.name == "nt":
        return f'"{text}"' if " " in text else text
    return shlex.quote(text)
