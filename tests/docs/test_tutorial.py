"""The tutorial's own shell blocks, run in an empty folder, give what the page promises."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from docx import Document
from pypdf import PdfReader

from tests.docs.pages import ROOT, tokens

SIMULATED = "- The data come from the simulator, not from real work"


def shell(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, f"{script}\n{done.stderr}"
    return done


def objections(export):
    return [line for line in export.stderr.splitlines() if line.startswith("- ")]


def pages_of(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


@pytest.mark.lengthy
def test_an_empty_folder_becomes_a_package_to_sign(tmp_path):
    blocks = [token.content for token in tokens(ROOT / "docs/tutorial.md") if token.info == "sh"]
    *_, imported, rammed, journal, early_export, export, verified = (shell(b, tmp_path) for b in blocks)

    assert "New: 3," in imported.stdout

    pits = json.loads(shell("rampit journal site --json", tmp_path).stdout)["pits"]
    assert [(pit["pit"], pit["trial"], pit["verdict"]) for pit in pits] == [
        ("P-1", True, "conforms"),
        ("P-2", False, "conforms"),
    ]
    assert [pit["depth_m"] for pit in pits] == pytest.approx([1.0, 0.9], abs=0.05)
    assert all(f"{pit['pit']} " in journal.stdout for pit in pits)
    struck = json.loads((tmp_path / "site/simulated-ground.json").read_text(encoding="utf-8"))["blows"]
    assert [json.loads(line)["pit"] for line in rammed.stdout.splitlines()] == [b["pit"] for b in struck]

    assert objections(early_export) == [
        SIMULATED,
        "- Still owed for acceptance (centre not measured): P-1, P-2."
        " What to do: measure or survey the centre",
        "- The trial act has no cohesion or angle of friction: P-1",
    ]
    assert objections(export) == [SIMULATED]
    assert "The package is whole" in verified.stdout
    assert "The site's journal is whole" in verified.stdout
    assert "The package is up to date" in verified.stdout

    package = tmp_path / "package"
    assert "was «Plot 7», now «Plot 17»" in " ".join(pages_of(package / "journal.pdf"))
    heads = [line.split()[-1] for line in verified.stdout.splitlines() if "head hash" in line]
    assert heads
    for name, signatory in (("journal", "Foreman"), ("plan", "Surveyor"), ("trial", "Chief designer")):
        pages = pages_of(package / f"{name}.pdf")
        assert any(signatory in page for page in pages)
        assert all(mark in page for page in pages for mark in ("SIMULATED DATA", *heads))
    act = "".join(Document(package / "act.docx").element.itertext())
    assert "Chief designer" in act
    assert "Surveyor" not in act
