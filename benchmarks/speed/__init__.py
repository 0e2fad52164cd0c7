"""The optimizer's own time, with pytest-benchmark: `pytest benchmarks/speed`."""
