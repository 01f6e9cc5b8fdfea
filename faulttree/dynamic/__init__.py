"""Turns spares, crews, triggers and order of failure into independent variables for the BDD.

In: a `System` and a top event. Out: a `StructureFunction`, in which each dependent part is
replaced by variables whose laws come from a Markov chain or an integral.
Read `translation` first; `couplings` finds the parts that it solves.
"""
