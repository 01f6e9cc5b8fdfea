"""Names the packages, as pyproject.toml cannot both search for them and add `examples/`."""

from setuptools import find_namespace_packages, setup

setup(
    packages=[*find_namespace_packages(include=["faulttree*"]), "faulttree.example_files"],
    package_dir={"faulttree": "faulttree", "faulttree.example_files": "examples"},
)
