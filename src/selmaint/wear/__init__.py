"""Wear as rates: from lives, from a matrix for another period, or fitted to inspections."""
