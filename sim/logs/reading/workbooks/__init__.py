"""Workbooks: .xlsx, .ods and .xls. Start at `sheet.py`.

The first two are read from their XML, row by row. The libraries for them either fill in the whole
rectangle up to the last cell, or hide a cell's format, its merging, or that it has no value.
"""
