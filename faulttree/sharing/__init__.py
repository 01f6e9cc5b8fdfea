"""Shares work out: a function and its items in, the results out in order. Read `tasks.py` first.

It takes any `concurrent.futures.Executor`. `processes.py` is the one behind `--jobs`, and
`cluster.py` the one behind `--scheduler`.
"""
