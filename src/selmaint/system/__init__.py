"""Component types, components, blocks, and the graph with its series-parallel check."""
