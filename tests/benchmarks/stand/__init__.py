"""The test stand behind `python -m tests.benchmarks.rig`. docs/reference/figures.md gives the methods."""
