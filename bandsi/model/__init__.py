"""Hamiltonians, their checks and their invariants at one momentum."""
