"""What an operator can do, from the admin pages and from `plti` alike."""
