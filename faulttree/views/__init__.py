"""Results and models for people: text, JSON, CSV and pictures."""
