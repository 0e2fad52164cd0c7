"""The study file: one SQLite database, laid out as docs/storage.md describes."""
