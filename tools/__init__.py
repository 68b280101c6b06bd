"""What maintains the project: its checks, measurements and benchmarks. None of it is installed."""
