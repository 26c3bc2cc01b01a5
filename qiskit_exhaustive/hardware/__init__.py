"""Compilation for devices, and access to them.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
