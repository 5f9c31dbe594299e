"""Running programs, and comparing the lines that they draw."""

import json
import os
import subprocess

import numpy as np
from PIL import Image
from scipy.spatial import cKDTree


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def foldline(arguments):
    """Runs foldline and returns its summary."""
    return json.loads(run(os.environ["FOLDLINE"], *arguments.split(), "--json").stdout)


def along(lines, step=0.02):
    """Points at most `step` apart along polylines."""
    points = []
    for line in map(np.array, lines):
        points.append(line[:1])
        for start, end in zip(line, line[1:]):
            points.append(np.linspace(start, end, 2 + int(np.hypot(*(end - start)) / step)))
    return np.concatenate(points)


def length(lines):
    return sum(np.hypot(*np.diff(np.array(line), axis=0).T).sum() for line in lines)


def ink(path, page):
    """The inked pixels of a picture of the page, in millimetres, y up."""
    pixels = np.array(Image.open(path).convert("RGB")).min(axis=2)
    rows, columns = np.nonzero(pixels < 200)
    return np.column_stack([(columns + 0.5) / pixels.shape[1] * page[0], (1 - (rows + 0.5) / pixels.shape[0]) * page[1]])


def svg_ink(path, page):
    run("rsvg-convert", "-b", "white", "-w", str(round(page[0] * 20)), "-o", "rsvg.png", path)
    return ink("rsvg.png", page)


def apart(a, b):
    """The Hausdorff distance between two sets of points."""
    return max(cKDTree(a).query(b)[0].max(), cKDTree(b).query(a)[0].max())
