import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("QISKIT_EXHAUSTIVE_DATA", ROOT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def data():
    """The folder of outside instances (TSPLIB, QAPLIB, ...), which the project does not ship."""
    if not DATA.is_dir():
        pytest.skip(f"no outside data in {DATA}; set QISKIT_EXHAUSTIVE_DATA")
    return DATA
