"""The folders that the release wrote, and the values that whichever rampit is installed gives for them."""

import csv
import hashlib
import json
import lzma
import tarfile
import tempfile
from pathlib import Path

import docx
import ezdxf
import openpyxl
import pypdf
from docx.oxml.ns import qn
from typer.testing import CliRunner

from rampit.main import build_app
from tests.released.snapshots import RELEASE

FOLDERS = RELEASE / "folders.tar.xz"
VALUES = RELEASE / "values.json.xz"
WITH_SAMPLES = {"site": ("A-3", "A-4", "A-5", "A-6"), "office": ("A-4", "B-3")}


def unpack(into):
    """Gives `site`, `office` and `package`."""
    with tarfile.open(FOLDERS) as archive:
        archive.extractall(into, filter="data")
    return into


def released_values():
    return json.loads(lzma.decompress(VALUES.read_bytes()))


def rampit(*arguments):
    done = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def listed(folder):
    return json.loads(rampit("journal", folder, "--json"))


def verified(folder, *options):
    return json.loads(rampit("verify", folder, *options, "--json"))


def traced(folder, scratch):
    """A trace is too long to keep, so its hash stands for it."""
    traces = {}
    for pit in WITH_SAMPLES[folder.name]:
        replay = rampit("trace", folder, pit, "--out", file := scratch / f"{pit}.csv").rpartition(".csv")[2]
        traces[pit] = {
            "lines": len(file.read_bytes().splitlines()),
            "sha256": hashlib.sha256(file.read_bytes()).hexdigest(),
            "replay with": replay.strip("'\" \n"),
        }
    return traces


def exported(folder, lang, out):
    rampit("export", folder, "--out", out, "--lang", lang)
    readers = {
        ".pdf": _pdf,
        ".xlsx": _workbook,
        ".csv": _csv,
        ".dxf": _dxf,
        ".docx": _act,
        ".json": _manifest,
    }
    files = {
        file.name: readers[file.suffix](file) for file in sorted(out.iterdir()) if file.suffix in readers
    }
    return json.loads(json.dumps(files, default=str))


def _pdf(file):
    pages = pypdf.PdfReader(file).pages
    return [[" ".join(line.split()) for line in page.extract_text().splitlines()] for page in pages]


def _workbook(file):
    return {
        sheet.title: {
            cell.coordinate: [cell.value, cell.data_type, cell.number_format]
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None
        }
        for sheet in openpyxl.load_workbook(file)
    }


def _csv(file):
    lines = file.read_text(encoding="utf-8").splitlines()  # a byte order mark stays in the first heading
    return list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))


def _dxf(file):
    drawing = ezdxf.readfile(file)
    blocks = {block.name: list(map(_entity, block)) for block in drawing.blocks}
    return {"units": drawing.units, "layers": {each.dxf.name: each.color for each in drawing.layers}} | blocks


def _entity(entity):
    facts = {"type": entity.dxftype()} | entity.dxfattribs(drop={"handle", "owner"})
    if entity.dxftype() == "LWPOLYLINE":
        facts["points"] = entity.get_points()
    elif entity.dxftype() == "MTEXT":
        facts["text"] = entity.text
    elif entity.dxftype() == "INSERT":
        facts["attributes"] = list(map(_entity, entity.attribs))
    return facts


def _act(file):
    paragraphs = docx.Document(file).element.body.iter(qn("w:p"))
    return [paragraph.text for paragraph in paragraphs]


def _manifest(file):
    """The files' bytes hold the time of export, so of their hashes and sizes only the types are kept."""
    manifest = json.loads(file.read_text(encoding="utf-8"))
    for holder in (manifest, *manifest["files"]):
        holder |= {key: type(holder[key]).__name__ for key in holder.keys() & {"rampit", "sha256", "bytes"}}
    return manifest | {"files": {each["name"]: each for each in manifest["files"]}}


def _values(folder, scratch):
    exports = {lang: exported(folder, lang, scratch / f"{folder.name}-{lang}") for lang in ("ru", "en")}
    return {"journal": listed(folder), "verify": verified(folder), "trace": traced(folder, scratch)} | exports


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        root = unpack(Path(temporary))
        values = {name: _values(root / name, root) for name in ("site", "office")}
        values["package"] = verified(root / "package", "--site", root / "site")
    VALUES.write_bytes(lzma.compress(json.dumps(values, ensure_ascii=False, indent=1).encode()))
