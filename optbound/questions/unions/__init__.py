"""The events whose union is a question's failure or success: its cuts, its paths, or its own events."""
