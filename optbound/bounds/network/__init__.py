"""What the methods on networks share."""
