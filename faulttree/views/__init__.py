"""Results and models in; text, JSON, CSV, pictures, plots and the report page out.

Read `summary.py` first: it is `faulttree analyze` without the command line.
"""
