"""Markov chains and their solvers, which avoid subtraction so that tiny results keep their digits.

In: a sparse matrix of rates, initial probabilities and a class for each state. Out: each class's
probability over time and in the long run. Read `chain` first.
"""
