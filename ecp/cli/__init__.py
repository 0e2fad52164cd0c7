"""The `ecp` command: studies run and inspected from the shell."""
