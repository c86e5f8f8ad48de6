"""Exact integer algebra."""
