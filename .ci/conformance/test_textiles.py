"""Embroidery through pyembroidery, knitout through knitout-interpreter, and the pattern through Poppler."""

import re
import warnings
from pathlib import Path

import numpy as np
import pyembroidery
import pytest
from knitout_interpreter.run_knitout import run_knitout
from PIL import Image
from support import along, apart, foldline, run, svg_ink

FORMATS = ["dst", "pes", "jef", "exp", "vp3"]


def sewn(path):
    """The runs of holes in millimetres, y up, about the design's centre; and the colour changes."""
    runs, changes = [[]], 0
    for x, y, command in pyembroidery.read(path).stitches:
        if command & 0xFF == pyembroidery.STITCH:
            runs[-1].append((x / 10, -y / 10))
        else:
            runs.append([])
            changes += command & 0xFF == pyembroidery.COLOR_CHANGE
    runs = [np.array(holes) for holes in runs if holes]
    every = np.concatenate(runs)
    centre = (every.min(axis=0) + every.max(axis=0)) / 2
    # pyembroidery takes the opening jump of a PES file for a step.
    assert path.endswith("pes") or np.abs(centre).max() <= 0.051
    return [holes - centre for holes in runs], changes


@pytest.mark.parametrize("job", ["badge.svg", "apollonian --nested --hoop 130x180", "koch --pens 3", "hilbert --level 2 --width 6.5"])
def test_every_format_holds_the_same_stitches(job):
    summary = foldline(f"stitch {job} " + " ".join(f"-o a.{extension}" for extension in FORMATS))
    first, _ = sewn("a.dst")
    for extension in FORMATS:
        runs, changes = sewn(f"a.{extension}")
        assert (len(runs), changes + 1) == (summary["runs"], len(summary["colours"]))
        assert sum(map(len, runs)) == summary["stitches"]
        assert np.abs(np.concatenate(runs) - np.concatenate(first)).max() < 0.01


@pytest.mark.parametrize("extension", FORMATS)
def test_stitches_lie_on_the_drawing_the_right_way_up(extension):
    foldline(f"stitch badge.svg -o a.{extension}")
    page = foldline("make badge.svg --pen 0.1 -o a.svg")["page_mm"]
    runs, _ = sewn(f"a.{extension}")
    assert apart(along(runs), svg_ink("a.svg", page) - np.array(page) / 2) < 0.3


@pytest.mark.parametrize("job", ["hilbert --stitches 16", "koch --stitches 21 --technique mosaic"])
def test_knitout_knits_the_chart_and_comes_off_the_needles(job):
    summary = foldline(f"knit {job} -o a.k -o a.png")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        _, machine, _ = run_knitout("a.k")
    assert not machine.all_loops()
    text = Path("a.k").read_text()
    assert text.startswith(";!knitout-2\n;;Carriers: 1 2 3 4 5 6 7 8 9 10\n")
    columns = [[] for _ in range(summary["stitches"])]
    for needle, carrier in re.findall(r"knit . f(\d+) (\d)", text.split("rack 0.25")[1].split("rack 0\n")[0]):
        columns[int(needle) - 1].append(carrier == "2")
    face = np.array(columns).T[:: summary["rows"] // summary["chart_rows"]]
    assert np.array_equal(face[::-1], np.array(Image.open("a.png").convert("L")) == 0)


def test_the_pdf_holds_every_written_row():
    foldline("knit hilbert --stitches 130 -o a.pdf -o a.txt")
    read = run("pdftotext", "-raw", "a.pdf", "-")
    assert read.stderr == "" and "stitches 101 to 130" in read.stdout
    printed = "".join(read.stdout.split())
    assert all("".join(line.split()) in printed for line in Path("a.txt").read_text().splitlines() if line.startswith("Row"))
