"""Involutions, generating sequences and factoring.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
