"""Optimisation problems and their classical references.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
