"""Exact simulators and the primitives built on them.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
