"""The ways to repair each subsystem or site: listed if they are few, and else found on demand."""
