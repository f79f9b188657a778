"""The npm package, installed in an empty folder."""

import csv
import json
import os
import subprocess

import pytest
import soundfile

from driver import FIXTURES, SONGS, Earmark, cut, ffmpeg, save

PRELUDE = """
import { readFileSync } from "node:fs";
import { Catalogue, EarmarkError } from "earmark";
const bytes = readFileSync("songs.earmark");
const catalogue = await Catalogue.open(bytes);
const floats = (name) => new Float32Array(new Uint8Array(readFileSync(name)).buffer);
const tell = (value) => console.log(JSON.stringify(value));
"""


@pytest.fixture(scope="module")
def earmark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (folder / "package.json").write_text('{"type": "module"}')
    subprocess.run(["npm", "install", "--silent", "--offline", "--cache", folder / "cache", os.environ["PACKAGE"]], cwd=folder, check=True)
    program = Earmark(folder / "library.db")
    (folder / "details.csv").write_text(f"path,title,album,isrc,reference\n{SONGS}/amber.ogg,Ambre 琥珀,Stones,GBAAA0000001,room 4\n")
    program("index", SONGS, "--catalogue", folder / "details.csv")
    program("export", folder / "songs.earmark")
    return program


def node(earmark, script):
    (earmark.db.parent / "script.js").write_text(PRELUDE + script)
    done = subprocess.run(["node", "script.js"], cwd=earmark.db.parent, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    return [json.loads(line) for line in done.stdout.splitlines()]


def as_floats(earmark, clip):
    samples, rate = soundfile.read(clip, dtype="float32", always_2d=True)
    samples.tofile(earmark.db.parent / f"{clip.stem}.raw")
    return f'floats("{clip.stem}.raw"), {rate}, {{ channels: {samples.shape[1]} }}'


def test_it_gives_the_programs_answers(earmark, tmp_path):
    clips = [FIXTURES / row["clip"] for row in csv.DictReader((FIXTURES / "truth.csv").open())]
    for rate, channels in ((8000, 1), (44100, 2), (48000, 1), (96000, 2), (44101, 1)):
        clips.append(tmp_path / f"{rate}.wav")
        ffmpeg("-i", FIXTURES / "clips/room.flac", "-ar", rate, "-ac", channels, clips[-1])
    ours = node(earmark, "".join(f"tell(await catalogue.identify({as_floats(earmark, clip)}));" for clip in clips))
    natives = [row["match"] for row in earmark.json("identify", *clips, status=1)]
    assert [match is None for match in ours] == [match is None for match in natives] == [clip.stem == "stranger" for clip in clips]
    for match, native in zip(filter(None, ours), filter(None, natives)):
        for field in ("id", "title", "artist", "album", "isrc", "reference", "duration"):
            assert match["song"][field] == native.get(field, "")
        for field in ("offset", "confidence", "tempo", "pitch", "start", "end"):
            assert match[field] == pytest.approx(native[field], abs=0.02)
    assert ours[0]["song"]["title"] == "Ambre 琥珀"


def test_it_listens_in_a_worker(earmark, tmp_path):
    as_floats(earmark, save(tmp_path / "live.wav", cut("birch", 5, 15), cut("dune", 5, 15)))
    answers, = node(earmark, """
        import { Worker, isMainThread, parentPort } from "node:worker_threads";
        if (isMainThread) new Worker(new URL(import.meta.url)).on("message", tell);
        else {
          const listener = catalogue.listen(22050), sound = floats("live.raw"), answers = [];
          for (let at = 0; at < sound.length; at += 4096)
            for (const match of await listener.push(sound.subarray(at, at + 4096))) answers.push([match.song.title, at / 22050]);
          parentPort.postMessage([...answers, ...await listener.finish()]);
        }""")
    assert [title for title, _ in answers] == ["Birch", "Dune"] and answers[0][1] < 3


def test_failures_are_errors_and_leave_it_working(earmark):
    *failures, shares, title = node(earmark, f"""
        const changed = Uint8Array.from(bytes);
        changed[5000] ^= 1;
        const closed = catalogue.listen(8000), second = new Float32Array(8000), shares = [];
        closed.close();
        for (const call of [() => Catalogue.open(bytes.subarray(0, 999)), () => Catalogue.open(changed.buffer), () => Catalogue.open("a"),
                            () => catalogue.identify(second.subarray(0, 9), 8000), () => catalogue.identify(second, 5),
                            () => catalogue.identify(second), () => catalogue.identify([0], 8000), () => closed.push(second)])
          await call().catch((error) => tell(`${{error instanceof EarmarkError ? error.code : error.name}}: ${{error.message}}`));
        await Catalogue.open(bytes, {{ onProgress: (share) => shares.push(share) }});
        tell(shares);
        tell((await catalogue.identify({as_floats(earmark, FIXTURES / "clips/noisy.flac")})).song.title);""")
    expected = ["bad-catalogue: the catalogue is damaged: it is cut short, at 999", "bad-catalogue: the catalogue is damaged: it fails",
                "TypeError", "bad-input: the samples: too short", "past-limit", "TypeError", "TypeError", "bad-input: the listener"]
    assert [failure[:len(start)] for failure, start in zip(failures, expected)] == expected
    assert shares == sorted(shares) and shares[0] < 0.5 and shares[-1] == 1 and title == "Birch"


def test_its_types_take_the_right_use_and_refuse_a_wrong_one(earmark):
    (earmark.db.parent / "use.ts").write_text("""
        import { Catalogue } from "earmark";
        const catalogue = await Catalogue.open(new Uint8Array());
        const match = await catalogue.identify(new Float32Array(), 8000);
        export const title: string = match ? match.song.title : "not found";
        // @ts-expect-error: it may be null
        match.song;""")
    subprocess.run(["tsc", "--noEmit", "--strict", "--target", "es2022", "--module", "node16", "use.ts"], cwd=earmark.db.parent, check=True)
