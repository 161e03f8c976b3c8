"""How saving models, objectives and optimizers are found by name and given their parameters."""
