"""The language server. Read `server.py` first.

Errors and probabilities come from the real reader, which `jobs.py` runs in child processes.
Names come from `scanner.py`, which also reads half-typed text, and are resolved in `names.py`.
"""
