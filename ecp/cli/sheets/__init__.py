"""From a file to the study: grids of text, their headings, rows of results, and trials."""
