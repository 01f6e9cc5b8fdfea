"""Measurements beside other tools. docs/how-to/benchmarks.md says how to run them."""
