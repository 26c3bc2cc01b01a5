"""Time and peak memory of reading a TSP, beside numpy.loadtxt on the same numbers.

Run ``python benchmarks/reading.py``. Times are the best of three runs. Memory is the peak that
tracemalloc sees in a separate run.
"""

import argparse
import json
import tempfile
import timeit
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from qiskit_exhaustive.formats._tsp import read_tsp


def readers(folder, cities):
    """Write one instance in several forms, and yield the name and a reader of each."""
    rng = np.random.default_rng(0)
    weights = rng.uniform(1, 1000, (cities, cities)).round(2) * (1 - np.eye(cities))
    rows = [",".join(map(str, row)) for row in weights.tolist()]
    names = [f"City {index}" for index in range(cities)]
    plain = "\n".join(rows)
    labelled = "\n".join(map(",".join, [["", *names], *zip(names, rows, strict=True)]))
    forms = {
        "CSV": plain,
        "CSV, labels, decimal commas": labelled.replace(",", ";").replace(".", ","),
        "TSPLIB, explicit": f"DIMENSION: {cities}\nEDGE_WEIGHT_SECTION\n{plain.replace(',', ' ')}",
        "JSON": json.dumps(weights.tolist()),
        "CSV, coordinates": "\n".join(f"{x},{y}" for x, y in rng.uniform(0, 1000, (cities, 2))),
    }
    for number, (form, text) in enumerate(forms.items()):
        path = folder / f"{number}.txt"
        path.write_text(text)
        if form == "CSV":
            yield "numpy.loadtxt, CSV", partial(np.loadtxt, path, delimiter=",")
        yield form, partial(read_tsp, path)


def measure(reader):
    """Return the milliseconds and the megabytes that a reader takes."""
    seconds = min(timeit.repeat(reader, number=1, repeat=3))
    tracemalloc.start()
    reader()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds * 1e3, peak / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, nargs="+", default=[100, 1000])
    print("| Cities | Form | Time (ms) | Peak memory (MB) |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for cities in parser.parse_args().cities:
            for form, reader in readers(Path(folder), cities):
                milliseconds, megabytes = measure(reader)
                print(f"| {cities:,} | {form} | {milliseconds:.1f} | {megabytes:.1f} |")


if __name__ == "__main__":
    main()
