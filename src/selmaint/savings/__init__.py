"""What repairs take when they are done together."""
