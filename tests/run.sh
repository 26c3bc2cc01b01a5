#!/bin/sh
# Set up an environment (.venv, or $VENV) and run the tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
venv=${VENV:-.venv}
[ -x "$venv/bin/python" ] || python3 -m venv "$venv"
"$venv/bin/python" -m pip install --quiet --editable ".[test]"
# The tests run in parallel, so each process keeps to one thread.
export OMP_NUM_THREADS=1 RAYON_NUM_THREADS=1
exec "$venv/bin/python" -m pytest -q -n auto --maxprocesses 4 "$@"
