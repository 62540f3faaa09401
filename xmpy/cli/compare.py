"""`xmpy compare`."""

import argparse
import itertools
import os
from pathlib import Path

from tqdm import tqdm

from xmpy.basis.registry import find_package, package_names
from xmpy.cli.arguments import options_from, reading_from
from xmpy.cli.main import PROVEN, UNFINISHED
from xmpy.formats.files import read
from xmpy.formats.pivot_path import PivotPath
from xmpy.interfaces.precompile import precompile
from xmpy.interfaces.replay import measure_package, record
from xmpy.model.errors import InputError
from xmpy.model.options import Options
from xmpy.model.program import LinearProgram
from xmpy.model.result import Status
from xmpy.report.comparison import by_model, comparison_csv, comparison_json, comparison_table
from xmpy.report.plots import new_figure, plot_model


def _variants(args: argparse.Namespace, options: Options) -> dict[str, Options]:
    names = args.packages.split(",") if args.packages else package_names()
    try:
        intervals = [int(text) for text in args.intervals.split(",")] if args.intervals else [None]
    except ValueError:
        raise InputError(f"--intervals takes whole numbers, not {args.intervals!r}") from None
    variants = {}
    for name, interval in itertools.product(names, intervals):
        label = find_package(name).name + ("" if interval is None else f" / {interval}")
        changes = {} if interval is None else {"refactor_interval": interval}
        variants[label] = options.replace(basis=name, timing=True, **changes)
    precompile(["simplex", "presolve", *names], options.threads)
    return variants


def _path_of(lp: LinearProgram, args: argparse.Namespace, options: Options) -> PivotPath | None:
    if args.path:
        return PivotPath.read(args.path, lp)
    path = record(lp, options) if args.replay or args.save_path or args.plot else None
    if path and args.save_path:
        path.write(args.save_path)
    return path


def _prepare_folder(folder: str) -> None:
    new_figure(1, 1)  # fails now if matplotlib is missing
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None


def run_compare(args: argparse.Namespace) -> int:
    if (args.path or args.save_path) and len(args.files) > 1:
        raise InputError("--path and --save-path go with a single model")
    if args.repeat < 1:
        raise InputError("--repeat must be at least 1")
    if args.plot:
        _prepare_folder(args.plot)
    options = options_from(args)
    models = {file: read(file, **reading_from(args)) for file in args.files}
    stems = [Path(file).name.partition(".")[0] for file in models]
    names = stems if len(set(stems)) == len(stems) else [f"{s}-{k}" for k, s in enumerate(stems, 1)]
    variants, entries = _variants(args, options), []
    replaying = bool(args.replay or args.path or args.save_path)
    with tqdm(total=len(models) * len(variants), leave=False, disable=None, unit="run") as bar:
        for name, lp in zip(names, models.values(), strict=True):
            path = _path_of(lp, args, options)
            for label, chosen in variants.items():
                bar.set_description(f"{name}, {label}")
                entries.append(
                    measure_package(lp, (name, label), chosen, args.repeat, path, replaying)
                )
                bar.update()
    form = comparison_json if args.json else comparison_csv if args.csv else comparison_table
    print(form(entries).rstrip())
    for name, group in by_model(entries).items() if args.plot else ():
        plot_model(group, Path(args.plot) / f"{name}.png")
    return PROVEN if replaying or all(Status(e.status).proven for e in entries) else UNFINISHED
