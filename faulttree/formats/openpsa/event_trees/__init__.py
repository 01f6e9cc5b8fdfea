"""Reads Open-PSA's event-tree layer. It is loaded only for a model that has some of it."""
