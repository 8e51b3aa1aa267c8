"""Results as text, tables, charts and reports. No mathematics."""
