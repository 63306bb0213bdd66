"""Who the browser is, and what it may do."""
