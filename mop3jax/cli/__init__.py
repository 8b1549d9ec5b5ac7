"""The command: arguments in, calls out."""
