"""The options by which a benchmark chooses its models."""

import argparse
from fnmatch import fnmatch
from pathlib import Path


def chosen_files(parser: argparse.ArgumentParser, kind: str = "xml") -> tuple[list[Path], float]:
    """Reads the command line. Gives the files of this kind, and the seconds that a run may take."""
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*"], metavar="NAME", help="run only these")
    parser.add_argument("--skip", nargs="+", default=[], metavar="NAME", help="leave these out")
    parser.add_argument("--timeout", type=float, default=300, metavar="SECONDS")
    options = parser.parse_args()
    paths = [
        path
        for path in sorted(options.folder.glob(f"*.{kind}"))
        if any(fnmatch(path.stem, name) for name in options.only)
        and not any(fnmatch(path.stem, name) for name in options.skip)
    ]
    if not paths:
        parser.error(f"no .{kind} file of {options.folder} is chosen")
    return paths, options.timeout
