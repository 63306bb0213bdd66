"""Plain values. Nothing here imports a framework."""
