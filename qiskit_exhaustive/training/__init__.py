"""Objectives, trainers and their results.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
