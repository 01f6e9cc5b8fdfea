"""The one-page report, and results in a notebook."""
