"""What users call: solve, solve_many and tradeoff."""
