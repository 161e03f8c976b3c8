"""Grids from an xlsx workbook, transitional or strict (ECMA-376 part 1, section 18).

The XML is read here because a cell's meaning hangs on things that the quick libraries drop: its
number format, whether its formula was ever calculated, and whether it is merged.
"""
