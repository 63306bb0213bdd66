"""The routes that the include adds, and the answers to a refusal."""
