"""Exports only the documents that a test is about, and reads PDFs with another library than wrote them."""

from unittest.mock import patch

from pypdf import PdfReader

from rampit_reports import Selection, export_site
from rampit_reports.export.package import DOCUMENTS


def only(*names):
    return patch.dict(DOCUMENTS, {name: DOCUMENTS[name] for name in names}, clear=True)


def exported(site, *names, lang="en", **selection):
    """Into `out` in the site's folder."""
    with only(*names):
        return export_site(site, site / "out", lang, selection=Selection(**selection))


def pages(path):
    """Each page's text on one line."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def squeezed(words):
    return "".join(words.split())
