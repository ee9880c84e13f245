"""Times the command beside other tools on large files. `benches/run` sets it up and calls it."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROUNDS = 5
PEERS = [sys.executable, str(Path(__file__).with_name("peers.py"))]


class Run(NamedTuple):
    seconds: float
    #: What a Python peer reports for the work alone, without starting Python and importing.
    work_seconds: float
    peak_megabytes: float


def measure(command: list[str], folder: Path) -> Run:
    start = time.perf_counter()
    run = subprocess.run(["time", "-f", "%M", *command], cwd=folder, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - start
    work_seconds = float(run.stdout) if command[:2] == PEERS else seconds
    return Run(seconds, work_seconds, int(run.stderr.split()[-1]) * 1024 / 1e6)


def race(title: str, folder: Path, commands: dict[str, list[str]], rounds: int = ROUNDS) -> None:
    """Prints each command's medians, and their ratio to the first's. They take turns, and each writes a new file."""
    results: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            shutil.rmtree(folder / "out", ignore_errors=True)
            (folder / "out").mkdir()
            os.sync()
            results[name].append(measure(command, folder))
    medians = {name: Run(*map(statistics.median, zip(*runs, strict=True))) for name, runs in results.items()}
    first = next(iter(medians.values()))
    print(f"\n{title}")
    for name, (seconds, work_seconds, megabytes) in medians.items():
        whole = f"{seconds:7.3f} s {seconds / first.seconds:5.2f}×"
        work = f"{work_seconds:7.3f} s {work_seconds / first.work_seconds:5.2f}×"
        print(f"  {name:16} process {whole}   work {work} {megabytes:7.0f} MB", flush=True)


def main(reaxis: str, splat_transform: str, folder: Path) -> None:
    def convert(line: str) -> list[str]:
        return [reaxis, "convert", *line.split()]

    def tum(name: str) -> dict[str, list[str]]:
        return {
            "reaxis": convert(f"{name} --from opencv --to opengl -o out/a.tum"),
            "Polars": [*PEERS, "with_polars", name, "out/b.tum"],
            "cp": ["cp", name, "out/c.tum"],
        }

    subprocess.run([*PEERS, "make_files", folder], check=True)
    race("NumPy, for 1,000,000 in memory", folder, {what: [*PEERS, "with_numpy", what] for what in ["poses", "points"]})
    megabytes = (folder / "poses.tum").stat().st_size / 1e6
    race(f"1,000,000 TUM poses ({megabytes:.0f} MB)", folder, tum("poses.tum"), rounds=11)
    for command in tum("poses.tum").values():
        measure(command, folder)
    subprocess.run([*PEERS, "same_numbers", "out/a.tum", "out/b.tum"], cwd=folder, check=True)
    (folder / "ten.tum").write_bytes((folder / "poses.tum").read_bytes() * 10)
    race("10,000,000 TUM poses", folder, tum("ten.tum"), rounds=3)
    (folder / "ten.tum").unlink()

    for form in ["txt", "bin"]:
        ours = convert(f"{form} --to colmap:world=RFU -o out/model")
        commands = {"reaxis": ours, "pycolmap": [*PEERS, "with_pycolmap", form, "out/model"]}
        race(f"COLMAP {form}, 2,000 images and 1,000,000 points", folder, commands, rounds=3)
    ours = convert("splats.ply --from opencv --to z-up -o out/a.ply")
    theirs = [splat_transform, "splats.ply", "-r", "-90,0,0", "out/b.ply"]
    race("1,000,000 splats of degree 3", folder, {"reaxis": ours, "splat-transform": theirs}, rounds=3)

    print("\nOne value from the command line")
    for name, command in {"reaxis": convert("--from arkit --to ned --point 1,2,3"), "true": ["true"]}.items():
        times = []
        for _ in range(200):
            start = time.perf_counter()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            times.append(time.perf_counter() - start)
        print(f"  {name:16} {statistics.median(times) * 1e3:7.2f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], Path(scratch))
