"""Who the browser is."""
