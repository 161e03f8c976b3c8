"""Tables as people keep them.

`delimited`, `workbook` and `records` each yield a `grid`. `header` finds its `columns`, `sheet`
checks its rows, and `numbers` and `names` read its cells. `parts` turns sheets into the parts of
a problem.
"""
