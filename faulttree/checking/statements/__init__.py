"""The statements that tie events together or judge them: one kind a file."""
