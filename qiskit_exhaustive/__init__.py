"""Circuits that never leave the feasible set and can reach every solution in it."""
