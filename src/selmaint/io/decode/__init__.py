"""Format 1 to a `Problem`. Each part is checked as far as the others allow, to find every fault."""
