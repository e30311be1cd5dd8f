"""First-generation tests, which assume independent units."""
