"""G-code through LinuxCNC's interpreter, HP-GL through hp2xx, and SVG through librsvg."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import along, apart, foldline, ink, length, run, svg_ink

PAGE = "--paper 120x90mm --pen 0.1"
JOBS = ["badge.svg", "apollonian --nested --min-radius 1.5", "duck --level 7", "gosper --level 2 --pens 3", "rauzy --tiles --level 6"]


def interpret(path):
    """The lines that rs274 cuts, and its count of pauses. Fails on a rapid move with the tool down."""
    Path("tools.tbl").write_text("T1 P1 D0.5 Z0\n")
    calls = re.findall(r"([A-Z_]+)\((.*)\)", run("rs274", "-g", "-t", "tools.tbl", path).stdout)
    lines, at, z = [], np.zeros(2), 0.0
    for name, arguments in calls:
        if name not in ("STRAIGHT_TRAVERSE", "STRAIGHT_FEED", "ARC_FEED"):
            continue
        values = [float(value) for value in arguments.split(",")]
        to = np.array(values[:2])
        if name == "STRAIGHT_TRAVERSE":
            assert z > 0 or np.array_equal(to, at)
            z = values[2]
            lines.append([])
        elif name == "STRAIGHT_FEED":
            z = values[2]
            lines[-1].append(to)
        else:
            centre, way, z = complex(*values[2:4]), values[4], values[5]
            start, end = complex(*at) - centre, complex(*to) - centre
            sweep = way * ((way * np.angle(end / start)) % (2 * np.pi) or 2 * np.pi)
            lines[-1] += [(p.real, p.imag) for p in centre + start * np.exp(1j * np.linspace(0, sweep, 200))]
        at = to
    assert z > 0
    return [line for line in lines if line], sum(name == "PROGRAM_STOP" for name, _ in calls)


@pytest.mark.parametrize("machine", ["grbl", "linuxcnc"])
@pytest.mark.parametrize("job", JOBS)
def test_gcode_draws_what_the_svg_shows(job, machine):
    summary = foldline(f"make {job} {PAGE} --machine {machine} -o a.ngc -o a.svg")
    lines, pauses = interpret("a.ngc")
    assert (len(lines), pauses) == (summary["strokes"], len(summary["layers"]) - 1)
    assert length(lines) == pytest.approx(summary["drawn_mm"], rel=3e-3)
    assert apart(along(lines), svg_ink("a.svg", summary["page_mm"])) < 0.13


@pytest.mark.parametrize("machine, unit", [("hp7475a", 0.02488), ("roland-dxy", 0.025)])
@pytest.mark.parametrize("job", JOBS)
def test_hpgl_draws_what_the_svg_shows(job, machine, unit):
    summary = foldline(f"make {job} {PAGE} --machine {machine} -o a.hpgl -o a.svg")
    run("hp2xx", "-q", "-t", "-m", "gpt", "-f", "a.gpt", "a.hpgl")
    text = "".join(line for line in open("a.gpt") if not line.startswith("#"))
    blocks = [np.array(block.split(), float).reshape(-1, 2) for block in re.split(r"\n\s*\n", text)]
    # hp2xx takes a unit to be 0.025 mm, and moves the picture to its own origin.
    drawn = along([block * unit / 0.025 for block in blocks if len(block) > 1])
    shown = svg_ink("a.svg", summary["page_mm"])
    middle = lambda points: (points.min(axis=0) + points.max(axis=0)) / 2
    assert apart(drawn - middle(drawn), shown - middle(shown)) < 0.2


@pytest.mark.parametrize("job", JOBS)
def test_the_preview_shows_what_librsvg_shows(job):
    page = foldline(f"make {job} {PAGE} -o a.png -o a.svg --pixels 2400")["page_mm"]
    assert apart(ink("a.png", page), svg_ink("a.svg", page)) < 0.11


def test_hp2xx_shows_the_whole_plot():
    width, height = foldline("make badge.svg --fit --paper a4 --landscape --machine hp7475a -o a.hpgl")["size_mm"]
    run("hp2xx", "-q", "-m", "pbm", "-f", "a.pbm", "a.hpgl")
    across, up = Image.open("a.pbm").size
    assert across / up == pytest.approx(width / height, rel=0.02)
