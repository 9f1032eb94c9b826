"""The driver: starts, modes, chains and relabelling."""
