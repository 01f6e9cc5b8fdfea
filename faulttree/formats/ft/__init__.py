"""The `.ft` language."""
