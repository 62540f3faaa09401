"""What the benchmarks share: finding models, taking times, printing tables."""

import argparse
import json
import os
import sys
from pathlib import Path

import numpy as np

import xmpy
from bench.referee import timed
from xmpy.formats.files import extension
from xmpy.report.tables import text_table

# Seconds added to each time in the shifted geometric mean, so that tiny models do not decide it.
SHIFT = 0.01


def stem(file):
    return Path(file).name.partition(".")[0]


def model_files(folder):
    files = sorted(f for f in Path(folder).glob("*") if extension(f) in (".mps", ".lp"))
    return files or sys.exit(f"there are no .mps or .lp files in {folder}")


def named_models(folder, names):
    """{name: model}, in the order of the names."""
    files = {stem(file): file for file in model_files(folder)}
    if missing := [name for name in names if name not in files]:
        sys.exit(f"{folder} lacks {', '.join(missing)}")
    return {name: xmpy.read(files[name]) for name in names}


def parser_of(doc, folder=None):
    """`folder` names the default: a part of the collection that XMPY_LP_DIR points to."""
    parser = argparse.ArgumentParser(description=doc, formatter_class=argparse.RawTextHelpFormatter)
    if folder:
        default = Path(os.environ.get("XMPY_LP_DIR", "."), folder)
        parser.add_argument(
            "folder", nargs="?", default=default, help=f"default: $XMPY_LP_DIR/{folder}"
        )
    return parser


def option(text):
    """NAME=VALUE as a pair."""
    name, _, value = text.partition("=")
    try:
        return name, json.loads(value)
    except json.JSONDecodeError:
        return name, value


def best_time(call, repeat=3, enough=0.5):
    """(seconds, value) of the fastest call. One that takes `enough` seconds is not repeated."""
    runs = [timed(call)]
    while len(runs) < repeat and runs[-1][0] < enough:
        runs.append(timed(call))
    return min(runs, key=lambda run: run[0])


def mean(values, shift=0.0):
    """The geometric mean along the first axis."""
    return np.exp(np.log(np.asarray(values, float) + shift).mean(axis=0)) - shift


def show(title, head, rows):
    def cell(value):
        if isinstance(value, float):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    print(f"\n{title}\n{text_table([head, *([cell(v) for v in row] for row in rows)])}", flush=True)
