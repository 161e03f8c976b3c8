"""The ways to repair each subsystem: listed where they are few enough, and else found on demand."""
