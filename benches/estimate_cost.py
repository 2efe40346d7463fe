#!/usr/bin/env python3
"""Measures what the truncation error costs: CPU time over that of the plain run, on one thread.

estimate_cost.py WORKDIR --binary PATH [--only NAME ...] [--runs N]
"""

import argparse
import resource
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import race
import yaml

Maker = Callable[[Path], dict]


def example(name: str) -> Maker:
    def make(folder: Path) -> dict:
        shutil.copytree(Path(__file__).parent.parent / "configs", folder, dirs_exist_ok=True)
        return yaml.safe_load((folder / f"{name}.yaml").read_text())

    return make


def benchmark(write: Callable[[Path, float], object], modes: int) -> Maker:
    def make(folder: Path) -> dict:
        write(folder, 1)
        job = yaml.safe_load((folder / "job.yaml").read_text())
        job.setdefault("system", {})["modes"] = modes
        return job

    return make


def plates(across: int, modes: int, samples: int = 20_000, damped_parts: bool = False) -> Maker:
    """Two plates end to end under a shock, each of 2 x `across` by `across` elements."""
    ids = [[1 + i * (across + 1) + j for j in range(across + 1)] for i in range(4 * across + 1)]
    material = {"youngs_modulus": 7e10, "poissons_ratio": 0.33, "density": 2700}
    damping = {"damping": {"ratio": 0.02}}

    def plate(first: int, thickness: float) -> dict:
        rows = range(first, first + 2 * across + 1)
        nodes = {n: [i / across / 2, j / across / 2, 0] for i in rows for j, n in enumerate(ids[i])}
        corners = [
            [n, n + across + 1, n + across + 2, n + 1] for i in rows[:-1] for n in ids[i][:-1]
        ]
        quads = [{"nodes": quad, "thickness": thickness} | material for quad in corners]
        return {
            "elements": {"directions": ["z", "rx", "ry"], "nodes": nodes, "plates": quads},
            "reduction": {"method": "craig-bampton", "modes": modes},
        } | (damping if damped_parts else {})

    places = [f"a.{ids[across][1]}.z", f"b.{ids[3 * across][-1]}.z", f"b.{ids[-1][0]}.z"]
    shock = {"force": places[1], "half_sine": {"amplitude": 100, "duration": 0.004}}
    job = {
        "components": {"a": plate(0, 0.006) | {"supports": ids[0]}, "b": plate(2 * across, 0.004)},
        "connections": [{"between": ["a", "b"]}],
        "system": {} if damped_parts else damping,
        "outputs": {name: {name: list(places)} for name in ("displacement", "acceleration")},
        "cases": {
            "shock": {
                "transient": {"dt": 1e-4, "duration": samples * 1e-4},
                "keep": "peaks" if samples > 100_000 else "histories",
                "loads": [shock],
            }
        },
    }
    return lambda _: job


JOBS = {
    "bracket": example("bracket"),
    "launcher": example("liftoff"),
    "large-plates": plates(40, 40),
    "damped-plates-40": plates(8, 40, damped_parts=True),
    "damped-plates-200": plates(12, 200, damped_parts=True),
    "long-plates": plates(8, 40, samples=4_000_000),
    "long-plates-5": plates(8, 5, samples=4_000_000),
    "liftoff": benchmark(race.liftoff, 750),
    "dampers": benchmark(race.dampers, 300),
    "campaign": benchmark(race.campaign, 450),
    "sweep": benchmark(race.sweep, 1500),
}


def cpu_seconds(binary: Path, job: Path) -> float:
    results = job.with_suffix(".h5")
    results.unlink(missing_ok=True)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(binary), "run", str(job), "--no-cache", "--threads", "1", "--quiet"]
    subprocess.run(command, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    results.unlink()
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workdir", type=Path)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    for name in args.only:
        folder = args.workdir / f"cost-{name}"
        folder.mkdir(parents=True, exist_ok=True)
        job = JOBS[name](folder)
        system = {key: value for key, value in job.get("system", {}).items() if key != "accuracy"}
        # Any channel misses the last request, so its cause is looked for.
        wishes = {"plain": {}, "estimate": {"accuracy": 0.999}, "blame": {"accuracy": 1e-7}}
        paths = [folder / f"{kind}.yaml" for kind in wishes]
        for path, wish in zip(paths, wishes.values(), strict=True):
            path.write_text(yaml.safe_dump(job | {"system": system | wish}, sort_keys=False))
        rounds = [[cpu_seconds(args.binary, path) for path in paths] for _ in range(args.runs)]
        estimate, blame = (statistics.median(r[at] / r[0] for r in rounds) for at in (1, 2))
        plain = statistics.median(r[0] for r in rounds)
        print(f"{name}: {plain:.2f} s; estimate {estimate:.1f}x, blame {blame:.1f}x", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
