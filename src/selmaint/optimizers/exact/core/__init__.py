"""The swaps that can still improve on the best plan, and three ways to choose among them."""
