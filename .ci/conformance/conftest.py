"""Runs each check in an empty folder that holds the sample drawing."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(Path(__file__).parents[2] / "samples/drawings/badge.svg", tmp_path)
    monkeypatch.chdir(tmp_path)
