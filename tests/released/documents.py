"""How today's package may differ from the release's.

A text may gain words. It keeps all the release's words and figures, in their order, but for `REWORDED`.
Whatever is not a text stays equal, and may gain keys, columns and the rows of `_NEW_SCOPES`.
"""

import re
from collections import defaultdict
from statistics import fmean

from tests.released.snapshots import differences, lost_words

_VERDICT = "conforms|deviates|not checked|соответствует|отклонение|не проверен"
_OWN, _ALL = "(?:By own rules|По правилам котлована)", "(?:By all rules|По всем правилам)"
_OWED = (
    "centre not measured|preparation of the floor not confirmed|"
    "смещение центра не измерено|подготовка дна не подтверждена"
)
REWORDED = {
    # A passport gives the rig's verdict, and a second one only if the shift or a test makes it deviate.
    rf"{_OWN} (conforms|соответствует) {_ALL} (deviates|отклонение)": r"\1 \2",
    rf"{_OWN} ({_VERDICT}) {_ALL} ({_VERDICT})": r"\1",
    # The summary has one count. A test of its own finds the rig's verdicts in it.
    rf"{_OWN} {_ALL}": "",
    r"(Finished, deviating|Закончены с отклонениями) \d+ (\d+)": r"\1 \2",
    r"(Finished, (?:conforming|not checked)|Закончены, (?:соответствуют|не проверены)) \d+ \d+": r"\1",
    r"A pit's own rules are those of .*? control tests\.|Правила котлована — глубина, .*? испытания\.": "",
    # What nobody measured of the shift and the centre is now "still owed", and changes no verdict.
    rf"(?i:not checked|не проверено):? \(?({_OWED})": r"\1",
    rf"({_OWED})( required| обязательна)? (not checked|не проверен)\b": r"\1\2",
    r"not fully checked: \d+|котлованы, проверенные не полностью: \d+": "",
    "not fully checked": "not checked",
    "проверен не полностью": "не проверен",
}
_NEW_SCOPES = ("control test", "added check", "испытание", "доп. проверка")
_HASH, _FOLIO = "[0-9a-f]{64}", r"\w+\.? \d+ (of|из) \d+$"
_REPEATED_HEADS = r"^(Pit no\.|№ котлована) .*? 1 2 3 4 5 6"
_REMARKS, _SCOPE = "F", "H"


def package_differences(released, today, redrawn):
    """Both are as `stored.exported` reads them. So many pits are `redrawn` as conforming on the plan."""
    for name, was in released.items():
        if (now := today.get(name)) is None:
            yield f"{name} is gone"
        elif name.endswith(".pdf"):
            yield from _pdf(was, now, name)
        elif name.endswith(".docx"):
            yield from _text(" ".join(was), " ".join(now), name)
        elif name.endswith(".xlsx"):
            yield from _workbook(was, now, name)
        elif name.endswith(".dxf"):
            yield from _drawing(was, now, name, redrawn)
        elif name == "manifest.json":
            yield from _manifest(was, now, name)
        else:
            yield from differences(was, now, name)


def _reworded(text):
    for pattern, replacement in REWORDED.items():
        text = re.sub(pattern, replacement, text)
    return text


def _text(was, now, place):
    return lost_words(_reworded(was), now, place)


def _pdf(was, now, name):
    """Pages now break elsewhere, so the release's running title and hashes are sought on each of today's."""
    running = {line for page in was for line in page if line == was[0][0] or re.search(_HASH, line)}
    running = {line for line in running if all(line in page for page in was)}
    yield from (f"{name} lost «{line}»" for line in running if not all(line in page for page in now))
    pages = (" ".join(line for line in page if line not in running) for page in was)
    text = " ".join(re.sub(_REPEATED_HEADS, "", re.sub(_FOLIO, "", page)) for page in pages)
    yield from _text(text, " ".join(line for page in now for line in page), name)


def _rows(sheet):
    """Remarks that run on in the rows below are joined to their own."""
    by_number, rows = defaultdict(dict), []
    for at, cell in sheet.items():
        column, number = re.fullmatch(r"(\D+)(\d+)", at).groups()
        by_number[number][column] = cell
    for row in by_number.values():
        if row.keys() == {_REMARKS}:
            rows[-1][_REMARKS] = [rows[-1][_REMARKS][0] + row[_REMARKS][0]]
        elif row.get(_SCOPE, [None])[0] not in _NEW_SCOPES:
            rows.append(row)
    return rows


def _workbook(was, now, name):
    was, now = ({title: _rows(sheet) for title, sheet in book.items()} for book in (was, now))
    form = next(iter(was))
    for number, (old, new) in enumerate(zip(was[form], now.get(form, ()), strict=False)):
        if _REMARKS in old and isinstance(old[_REMARKS][0], str):
            yield from lost_words(old.pop(_REMARKS)[0], new.get(_REMARKS, [""])[0], f"{name}/{form}/{number}")
    yield from differences(was, now, name)


def _drawing(was, now, name, redrawn):
    kept, moved = [], 0
    for old, new in zip(was["*Model_Space"], now["*Model_Space"], strict=False):
        if (old["layer"], new["layer"]) == ("PITS_NOT_CHECKED", "PITS_CONFORMS"):
            centre = [fmean(point[axis] for point in old["points"]) for axis in (0, 1)]
            drawn_at = map(float, re.findall(r"[-\d.]+", new["center"]))
            moved += all(abs(a - b) < 1e-6 for a, b in zip(centre, drawn_at, strict=False))
            kept.append(new)
        else:
            kept.append(old | {"text": _reworded(old["text"])} if "text" in old else old)
    if moved != redrawn:
        yield f"{name} redraws {moved} pits in their places, not {redrawn}"
    yield from differences(was | {"*Model_Space": kept + was["*Model_Space"][len(kept) :]}, now, name)


def _manifest(was, now, name):
    """Objections and findings may be added."""
    for old in was["objections"]:
        alike = (new for new in now["objections"] if new["pits"] == old["pits"])
        if all(any(_text(old["message"], new["message"], name)) for new in alike):
            yield f"{name} lost the objection {old}"
    findings = now["findings"][: len(was["findings"])]
    yield from differences(was | {"objections": []}, now | {"objections": [], "findings": findings}, name)
