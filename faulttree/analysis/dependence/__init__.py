"""Turns dependent parts into independent variables, so that the rest stays in the BDD."""
