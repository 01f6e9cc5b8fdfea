"""Writes output so that a failed run leaves an existing file whole."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from faulttree.errors import ModelError, Place, Source

PathLike = str | os.PathLike[str]
_NO_FOLDER = "its folder does not exist"


def write(path: PathLike, pieces: Iterable[str | bytes]) -> None:
    """Writes to a temporary file, then renames it into place. Text is written as UTF-8."""
    data = (piece.encode("utf-8") if isinstance(piece, str) else piece for piece in pieces)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            with open(path, "wb") as file:
                file.writelines(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except (OSError, UnicodeError) as error:
        missing = isinstance(error, FileNotFoundError)
        reason = _NO_FOLDER if missing else getattr(error, "strerror", error)
        raise _cannot_write(path, reason) from None


def check_folder(path: PathLike) -> None:
    """Gives the error that `write` would, before a long run is spent."""
    if not os.path.isdir(os.path.dirname(path) or os.curdir):
        raise _cannot_write(path, _NO_FOLDER)


def _cannot_write(path: PathLike, reason: object) -> ModelError:
    return ModelError(f"cannot write this file: {reason}", place_of_file(path))


def _replace(target: Path, data: Iterable[bytes]) -> None:
    draft = target.with_name(f".faulttree-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.writelines(data)
        if target.exists():
            os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def place_of_file(path: PathLike) -> Place:
    return Place(Source(os.fspath(path)))


def kind_of(path: PathLike, kinds: Iterable[str], what: str) -> str:
    """The file's suffix, without its dot, which must be one of these."""
    kind, known = Path(path).suffix.lower()[1:], list(kinds)
    if kind not in known:
        fix = f"end its name in {', '.join(f'.{k}' for k in known[:-1])} or .{known[-1]}"
        raise ModelError(f"{what} cannot be saved in this kind of file", place_of_file(path), fix)
    return kind
