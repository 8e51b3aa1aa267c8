"""The methods on multistate systems, through a binary encoding or module by module."""
