"""Generates the Markov chain of one dependent part.

In: a `Machine`. Out: a `Solution`, whose chain has a class for each pattern of the outputs.
Read `machine` first, then `solution`, which calls `explore` and `vanishing` in turn.
"""
