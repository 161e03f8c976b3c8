"""Speed and quality, measured beside peers. Run `python -m benchmarks`."""
