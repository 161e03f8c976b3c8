"""The swaps that can still improve on the best plan, and two ways to choose among them."""
