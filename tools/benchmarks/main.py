"""Runs the benchmarks; tools/bench says how."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

import cluster
import device
import kinds
import load
import olaf
import release
import repeats
import scale
import speed
import stations
import streams
from bench import BUILD, Bench


def hashing(bench: Bench) -> None:
    subprocess.run([BUILD / "earmark-bench-hashing", bench.library(), "--benchmark_min_time=0.3"], check=True)


PARTS = {"speed": speed.speed, "release": release.release, "olaf": olaf.olaf, "hashing": hashing, "serve": streams.serve,
         "scan": streams.scan, "fan-out": speed.fan_out, "duplicates": scale.duplicates, "scale": scale.scale,
         "records": scale.records, "writers": scale.writers, "monitor": stations.monitor, "compare": stations.compare,
         "repeats": repeats.repeats, "load": load.load, "kinds": kinds.kinds, "filler": scale.filler,
         "cluster": cluster.cluster, "shards": cluster.two_shards, "device": device.device}


def main() -> None:
    bench = Bench(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
    names = sys.argv[3:] or [name for name in PARTS if name != "kinds"]
    if not set(names) <= set(PARTS):
        sys.exit(f"the benchmarks are {', '.join(PARTS)}")
    bench.work.mkdir(parents=True, exist_ok=True)
    for name in names:
        PARTS[name](bench)


if __name__ == "__main__":
    main()
