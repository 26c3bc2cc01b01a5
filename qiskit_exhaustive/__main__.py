"""``python -m qiskit_exhaustive`` runs the command."""

from .cli._main import console

if __name__ == "__main__":
    console()
