"""The bandsi command."""
