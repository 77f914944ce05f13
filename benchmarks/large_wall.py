"""`transcool wall --no-plots` on a million columns: python benchmarks/large_wall.py [CHECKOUT]

It times each step against the speed of memory or disk. Given the checkout of an earlier release, it also compares the
whole command with that one's, and their files. It needs 3 GB of disk.
"""

import os
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

import meshio
import numpy as np
from measuring import best_time, command_cost, print_header, print_row

import transcool
from transcool.case import example_case
from transcool.coupling import domains_of
from transcool.io.fields import cut_layers, write_wall
from transcool.io.folder import publishing
from transcool.io.tables import write_numbers
from transcool.porous import interior_of

COUNT = 1_000_000
COMPARED = 50_000
WALL = ["wall", "case.toml", "--loads", "loads.csv", "--no-plots", "--out"]


def write_loads(path, count):
    x = 0.58 + 0.061 * (np.arange(count) + 0.5) / count
    rows = np.column_stack([x, 9e5 + 3e5 * np.cos(90 * x), 1e6 - 1e4 * x, 1.76 + 0.3 * np.sin(70 * x)])
    np.savetxt(path, rows, "%.12g", ",", header="x,heat_flux,pressure,mass_flux", comments="")


def largest_difference(old, new):
    """Relative, in all that the earlier release wrote."""
    tables = [np.genfromtxt(folder / "interface.csv", delimiter=",", names=True) for folder in (old, new)]
    meshes = [meshio.read(folder / "porous.vtu") for folder in (old, new)]
    assert np.array_equal(meshes[0].points, meshes[1].points)
    assert np.array_equal(meshes[0].cells[0].data, meshes[1].cells[0].data)
    pairs = [(tables[0][name], tables[1][name]) for name in tables[0].dtype.names]
    pairs += [(values[0], meshes[1].cell_data[name][0]) for name, values in meshes[0].cell_data.items()]
    return max(np.abs(found / expected - 1).max() for expected, found in pairs)


def compare_commands(scratch, checkout):
    print_header("Release", "Seconds", "CPU time, s", "Memory, MiB")
    for name, source in ("earlier", checkout), ("this one", None):
        costs = []
        for _ in range(2):
            costs.append(command_cost([*WALL, "output"], scratch, source))
            shutil.rmtree(scratch / "output")
        print_row(name, f"{min(costs).seconds:.1f}", f"{min(costs).cpu_seconds:.1f}", f"{min(costs).mebibytes:.0f}")


def disk_speed(path, block):
    start = perf_counter()
    with path.open("wb") as file:
        for _ in range(10):
            file.write(block)
        os.fsync(file.fileno())
    path.unlink()
    return 10 * block.nbytes / (perf_counter() - start)


def time_steps(scratch):
    block = np.ones(10_000_000)
    speeds = {"memory": block.nbytes / best_time(block.copy), "disk": disk_speed(scratch / "probe", block)}
    print(f"\nCopying memory makes {speeds['memory'] / 1e9:.1f} GB/s, and the disk {speeds['disk'] / 1e9:.2f} GB/s.")
    print_header("Step", "Seconds", "MB", "Times the time of a copy", "Times that of the disk")

    @contextmanager
    def step(name, size, on_disk=False):
        start = perf_counter()
        yield
        seconds = perf_counter() - start
        memory, disk = (f"{seconds * speed / size():.1f}" for speed in speeds.values())
        print_row(name, f"{seconds:.2f}", f"{size() / 1e6:.0f}", memory, disk if on_disk else "")

    def size_of(folder, pattern):
        return lambda: sum(path.stat().st_size for path in folder.glob(pattern))

    case = example_case(2)
    transcool.solve_columns(case, np.ones(COMPARED), 1e6).profiles([0.0])  # loads the kernels
    with step("read the loads", size_of(scratch, "loads.csv")):
        loads = transcool.read_loads(scratch / "loads.csv")
    with step("make the faces, solve, sum up", lambda: 8 * COUNT * 18):
        result = transcool.run(case, loads=loads)
    wall = domains_of(result).wall
    with step("evaluate the profiles", lambda: sum(values.nbytes for values in vars(layers.profiles).values())):
        layers = cut_layers(wall, interior_of(result.columns), for_plots=False)
    table = {"x": result.x} | {name: values for name, values in vars(result.columns).items() if name[0] != "_"}
    output = scratch / "output"
    with step("both files, hashed and flushed", size_of(output, "*"), on_disk=True), publishing(output) as staging:
        with step("write interface.csv", size_of(staging, "*.csv"), on_disk=True):
            write_numbers(staging / "interface.csv", table)
        with step("write porous.vtu", size_of(staging, "*.vtu"), on_disk=True):
            write_wall(staging, wall, layers)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        earlier = sys.argv[1] if len(sys.argv) > 1 else None
        if earlier:
            command_cost(["init"], scratch, earlier)
            write_loads(scratch / "loads.csv", COMPARED)
            command_cost([*WALL, "old"], scratch, earlier)
            command_cost([*WALL, "new"], scratch)
        write_loads(scratch / "loads.csv", COUNT)
        if earlier:
            compare_commands(scratch, earlier)
            difference = largest_difference(scratch / "old", scratch / "new")
            print(f"\nOn {COMPARED:,} columns the files' values differ by at most {difference:.0e}.")
        time_steps(scratch)
