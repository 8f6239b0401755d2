"""An A4 Word document in the manner of a Russian form: a label, a ruled entry, a hint beneath."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from datetime import UTC, datetime
from pathlib import Path

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.styles.style import ParagraphStyle
from docx.text.paragraph import Paragraph

from rampit_reports.typesetting import PageFrame
from rampit_schemas.texts import Phrase, text

_WIDTH_MM = 178
_CENTRE = WD_ALIGN_PARAGRAPH.CENTER
_RULE = {"val": "single", "sz": "4", "space": "1", "color": "000000"}


class WordForm:
    def __init__(self, frame: PageFrame) -> None:
        self._lang = frame.lang
        self._document = docx.Document()
        self._set_properties(frame)
        self._set_styles()
        self._set_page(frame)

    def line(self, words: str | Phrase, style: str = "Act Text") -> Paragraph:
        return self._document.add_paragraph(self._plain(words), style)

    def field(
        self,
        label: Phrase,
        entries: Iterable[str | Phrase],
        hint: Phrase | None = None,
        riders: Sequence[Phrase] = (),
    ) -> None:
        """With no entries, it leaves a line to write on. Its riders stay on the same page as it."""
        lines = [self.line(label, "Act Label")]
        lines += [self.line(entry, "Act Entry") for entry in [entry for entry in entries if entry] or [""]]
        lines += [self.line(hint, "Act Hint")] if hint else []
        lines += map(self.line, riders)
        for line in lines[:-1]:
            line.paragraph_format.keep_with_next = True

    def signature(self, role: str, name: str, *, last: bool) -> None:
        """All of them stay on one page."""
        self.line(role, "Act Label")
        self.line(f"{name}\t", "Act Entry").paragraph_format.keep_with_next = True
        hints = f"{text('act.sign_hint', self._lang)}\t{text('act.signature_hint', self._lang)}"
        looks = self.line(hints, "Act Hint").paragraph_format
        looks.alignment, looks.keep_with_next = WD_ALIGN_PARAGRAPH.LEFT, not last

    def table(
        self, title: Phrase, columns: Sequence[tuple[Phrase, int]], rows: Iterable[Sequence[str]]
    ) -> None:
        """On a new page, with its headings repeated. Columns are a heading and a width in millimetres."""
        self.line(title, "Act Title").paragraph_format.page_break_before = True
        table = self._document.add_table(2, len(columns), "Table Grid")
        table.autofit = False
        for place, (column, (heading, width_mm)) in enumerate(zip(table.columns, columns, strict=True)):
            column.width = Mm(width_mm)
            styles = "Act Heading", "Act Figure" if 0 < place < len(columns) - 2 else "Act Cell"
            for cell, style in zip(column.cells, styles, strict=True):
                cell.width, cell.paragraphs[0].style = Mm(width_mm), style
                cell.paragraphs[0].add_run(self._plain(heading))
        head, pattern = table._tbl.tr_lst
        head.get_or_add_trPr().append(_element("tblHeader"))
        pattern.get_or_add_trPr().append(_element("cantSplit"))
        for cell in pattern.tc_lst:
            cell.remove(cell.get_or_add_tcPr())  # the columns give the widths, in far less memory
        # python-docx's own `add_row` and `cells` take time in proportion to the table's length.
        for row in rows:
            copy = deepcopy(pattern)
            for node, words in zip(copy.iter(qn("w:t")), row, strict=True):
                node.text = words
            pattern.addprevious(copy)
        table._tbl.remove(pattern)

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            self._document.save(file)

    def _plain(self, words: str | Phrase) -> str:
        return words.render(self._lang) if isinstance(words, Phrase) else words

    def _set_properties(self, frame: PageFrame) -> None:
        about = self._document.core_properties
        about.title, about.author, about.comments = self._plain(frame.title), "rampit", ""
        about.created = about.modified = datetime.now(UTC)

    def _set_styles(self) -> None:
        normal = self._document.styles["Normal"]
        normal.font.name = "Times New Roman"
        normal.element.rPr.append(_element("lang", val={"ru": "ru-RU", "en": "en-GB"}[self._lang]))
        normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(0), 1
        self._style("Act Text", 10.5, before_pt=5)
        self._style("Act Label", 10.5, before_pt=5, bold=True).paragraph_format.keep_with_next = True
        title = self._style("Act Title", 13, before_pt=12, bold=True, centred=True).paragraph_format
        title.space_after, title.keep_with_next = Pt(6), True
        self._style("Act Hint", 7.5, centred=True)
        self._style("Act Heading", 8, before_pt=1, bold=True, centred=True)
        self._style("Act Figure", 8.5, before_pt=1, centred=True)
        self._style("Act Cell", 8.5, before_pt=1)
        self._style("Act Margin", 7)
        self._style("Act Mark", 10, bold=True, centred=True).font.color.rgb = RGBColor(0xB3, 0x26, 0x1E)
        entry = self._style("Act Entry", 10.5, before_pt=2)
        entry.font.italic = True
        borders = _element("pBdr")
        borders.extend([_element("bottom", **_RULE), _element("between", **_RULE)])
        entry.element.get_or_add_pPr().insert(0, borders)

    def _style(
        self, name: str, size_pt: float, *, before_pt: float = 0, bold: bool = False, centred: bool = False
    ) -> ParagraphStyle:
        style: ParagraphStyle = self._document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = self._document.styles["Normal"]
        style.font.size, style.font.bold = Pt(size_pt), bold
        looks = style.paragraph_format
        looks.space_before, looks.alignment = Pt(before_pt), _CENTRE if centred else None
        looks.tab_stops.add_tab_stop(Mm(_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
        return style

    def _set_page(self, frame: PageFrame) -> None:
        page = self._document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin, page.right_margin = Mm(20), Mm(210 - 20 - _WIDTH_MM)
        page.top_margin, page.bottom_margin = Mm(16), Mm(18)
        page.header_distance = page.footer_distance = Mm(8)
        if frame.simulated:
            mark = page.header.paragraphs[0]
            mark.style, mark.text = "Act Mark", text("words.simulated", self._lang)
        footer = page.footer.paragraphs[0]
        footer.style, footer.text = "Act Margin", "\n".join(map(self._plain, frame.anchors)) + "\t"
        for words, code in (
            (f"{text('act.page', self._lang)} ", "PAGE"),
            (f" {text('act.of', self._lang)} ", "NUMPAGES"),
        ):
            footer.add_run(words)
            footer._p.append(_element("fldSimple", instr=code))


def _element(name: str, **attributes: str) -> BaseOxmlElement:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})
