"""State spaces of dependent parts, and their solvers. No solver subtracts."""
