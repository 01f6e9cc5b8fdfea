"""Replaces each use of a component by copies of its statements, before any other check.

Read `expansion.py` first. `library` checks the components and matches arguments, `copies` makes one
use's statements, `aliases` joins the two names of its top, and `unused` says what goes unused.
"""
