"""What `make bench` measures. The method is in docs/performance.md."""
