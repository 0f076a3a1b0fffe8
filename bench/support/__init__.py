"""What the benchmarks share: running, timing and reporting."""
