"""A model's files as bytes, so that a worker with no access to the disk can read the model.

Only a reader can tell what a file includes. So the worker names the files that it lacks, and
gets the parcel again with those added.
"""

import os
from dataclasses import dataclass, field

from faulttree.errors import ModelError
from faulttree.formats import loading
from faulttree.model.expressions import place_of
from faulttree.model.model import Model


class LackingError(Exception):
    """Its arguments are the paths that the parcel needs."""


@dataclass
class Parcel:
    """By path, it holds what `loading.from_disk` gave or raised."""

    path: str
    files: dict[tuple[str, bool], loading.Contents | ModelError] = field(default_factory=dict)

    @classmethod
    def of(cls, path: str) -> "Parcel":
        parcel = cls(path.replace(os.sep, "/"))  # the worker may be on another system
        parcel.add(parcel.path)
        return parcel

    def add(self, path: str) -> None:
        try:
            self.files[_key(path)] = loading.from_disk(path)
        except ModelError as error:
            self.files[_key(path)] = error

    @property
    def identities(self) -> set[str]:
        return {found[0] for found in self.files.values() if not isinstance(found, ModelError)}

    def load(self) -> Model:
        lacking = []

        def fetch(path: str) -> loading.Contents:
            if _key(path) not in self.files:
                lacking.append(path)
                raise ModelError(f"{path} has not been sent")
            if isinstance(found := self.files[_key(path)], ModelError):
                raise found
            return found

        try:
            return loading.load_with(fetch, [self.path])
        except ModelError:
            if lacking:
                raise LackingError(*lacking) from None
            raise


def _key(path: str) -> tuple[str, bool]:
    """Whether it is included matters: `-` is then a file, and a device is refused."""
    return str(path), place_of(path) is not None
