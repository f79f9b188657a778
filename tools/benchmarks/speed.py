"""Indexing and a whole identify process, beside FFmpeg on the same files."""

from __future__ import annotations

from statistics import median

from bench import EARMARK, Bench, accuracy, show, timed, weighed

ROUNDS = 3


def speed(bench: Bench) -> None:
    folder = bench.work / "mp3"
    folder.mkdir(exist_ok=True)
    mp3s = [folder / f"{song.stem}.mp3" for song in bench.songs()[::4]]
    for song, mp3 in zip(bench.songs()[::4], mp3s):
        if not mp3.exists():
            timed("ffmpeg", "-i", song, "-ar", 44100, "-ac", 2, "-b:a", "192k", mp3)
    # One FFmpeg for all the files, so that its start-up does not flatter earmark.
    decode = [word for mp3 in mp3s for word in ("-threads", 1, "-i", mp3)]
    decode += [word for number in range(len(mp3s)) for word in ("-map", f"{number}:a", "-f", "null", "-")]
    rounds = [(timed("ffmpeg", "-v", "error", *decode).seconds,
               *(timed(EARMARK, "index", folder, "--jobs", jobs, "--db", bench.fresh()).seconds for jobs in (1, 2)))
              for _ in range(ROUNDS)]
    ffmpeg, one, two = (median(times) for times in zip(*rounds))
    show(f"index --jobs 1 on {len(mp3s)} MP3s, against ffmpeg -f null", f"{one / ffmpeg:.2f} x ({one:.2f} s)", "at most 1.25 x")
    show("index --jobs 2, against --jobs 1", f"{one / two:.2f} x as fast", "at least 1.7 x")

    library = bench.library()
    pairs = [(timed(EARMARK, "identify", clip, "--db", library).seconds,
              timed("ffmpeg", "-v", "error", "-y", "-i", clip, "-ar", 16000, "-f", "f32le", "/dev/null").seconds)
             for clip in bench.clips("clean-5s")[:60]]
    ours, theirs = (median(times) for times in zip(*pairs))
    show("an identify process, against ffmpeg converting the clip", f"{ours / theirs:.3f} x ({1000 * ours:.1f} ms)", "at most 0.2 x")
    size = timed(EARMARK, "stats", "--json", "--db", library).rows()[0]["bytes_per_hour"]
    show("library size", f"{size / 1e6:.2f} MB an hour", "at most 1.5")

    mix = bench.work / "mix.wav"
    timed("ffmpeg", "-y", "-stream_loop", -1, "-i", bench.folder / "broadcast.flac", "-t", 3 * 3600, "-ar", 8000, mix)
    short, long = (weighed(EARMARK, "index", path, "--db", bench.fresh()).megabytes for path in (mp3s[0], mix))
    show("memory to index a song, and a three-hour mix", f"{short:.0f} MB, {long:.0f} MB")


def fan_out(bench: Bench) -> None:
    for keys in (1, 3, 10):
        library = bench.fresh()
        timed(EARMARK, "index", bench.folder / "songs", "--fan-out", keys, "--db", library)
        size = timed(EARMARK, "stats", "--json", "--db", library).rows()[0]["bytes_per_hour"]
        run = timed(EARMARK, "evaluate", "--json", "--manifest", bench.manifest(), "--db", library)
        right, named = accuracy(run.rows())
        show(f"fan-out {keys}: {size / 1e6:.2f} MB an hour, {run.seconds:.0f} s", f"{right:.1f} % right", f"{named:.2f} % of strangers")
