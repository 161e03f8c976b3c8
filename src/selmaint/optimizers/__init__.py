"""The ways to search for the best plan."""
