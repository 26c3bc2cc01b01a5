"""Gates, syntheses, ansatz circuits, operators and decoding.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
