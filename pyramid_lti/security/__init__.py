"""What the browser may do."""
