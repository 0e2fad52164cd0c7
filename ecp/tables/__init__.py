"""One set of rules for CSV files, text tables and workbooks.

A file becomes `grids` of cells, one for each way that it might be split. `headings` and `numbers`
say what a cell means. `columns` finds a table among titles and logs, and takes its numbers. Where a
file could mean two things, the error says which setting of the `Dialect` settles it.
"""
