"""Time, memory, threads, caches and compilation."""
