"""Times the command beside pybvh on a BVH file of 100 MB. `benches/run` calls it."""

import subprocess
import sys
import tempfile
from pathlib import Path

from files import PEERS, race


def main(reaxis: str, folder: Path) -> None:
    subprocess.run([*PEERS, "make_bvh", "in.bvh"], cwd=folder, check=True)
    commands = {
        "reaxis": [reaxis, "convert", "in.bvh", "--from", "y-up", "--to", "z-up", "-o", "out/a.bvh"],
        "pybvh": [*PEERS, "with_pybvh", "in.bvh", "out/b.bvh"],
    }
    race(f"{(folder / 'in.bvh').stat().st_size / 1e6:.0f} MB of BVH, from y up to z up", folder, commands, rounds=3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
