"""File readers that return plain arrays.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
