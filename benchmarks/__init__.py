"""Speed and memory against targets. Run a module with `python -m benchmarks.NAME`."""
