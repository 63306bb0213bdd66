"""The default constraints and redirects, and the rules that they follow."""
