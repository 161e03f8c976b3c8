"""Work orders: a plan's actions as a table, which a planner may edit and hand back."""
