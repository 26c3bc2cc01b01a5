"""The ``qiskit-exhaustive`` command.

The modules here are private. Import public names from :mod:`qiskit_exhaustive`.
"""
