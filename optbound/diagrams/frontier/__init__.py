"""Decision diagrams for networks, built and dropped along a line or a tree of their edges."""
