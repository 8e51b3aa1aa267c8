"""What the methods need to work on multistate systems."""
