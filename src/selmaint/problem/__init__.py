"""Problems, plans, results, and the one evaluator that everything trusts."""
