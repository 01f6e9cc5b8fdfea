"""One module's logic in, its BDD out as a `Diagram`.

Read `race.py` first: it tries the variable `orders`, each as an `attempt` under a node limit.
"""
