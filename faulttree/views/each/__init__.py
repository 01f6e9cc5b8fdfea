"""Many files, each a model of its own: paths in, one report of them all out.

Read `summaries.py` first. `one_file.py` runs on the workers, and `tables.py` joins their results.
"""
