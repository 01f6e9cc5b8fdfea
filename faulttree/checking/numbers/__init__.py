"""Expressions as written in; numbers in the model's unit, and `Law` objects, out.

Read `catalog.py` first, for the laws, then `binding.py`. `quantities` does arithmetic with units,
`signatures` matches arguments to a law's forms, and `distributions` holds uncertain numbers.
"""
