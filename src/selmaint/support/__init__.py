"""What every package uses, and that knows nothing of maintenance: arrays, values and wording."""
