"""What an editor can ask of the server: one feature of the protocol a file."""
