"""The tables of a web page or a JATS article, with their spans, captions and footnotes."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

from retdb.errors import InputError
from retdb.formats import limits
from retdb.formats.grids.grid import Grid, Place
from retdb.formats.text.marks import SUPERSCRIPT

if TYPE_CHECKING:
    from lxml.etree import _Element

Element: TypeAlias = "_Element"

_UNSEEN = frozenset({"script", "style", "template", "noscript", "button", "object-id"})
_HEADINGS = frozenset({"h1", "h2", "h3", "h4", "h5", "h6"})
_BLOCKS = _HEADINGS | {
    *("p", "div", "li", "dl", "dd", "fn", "def-item", "tr", "table", "section", "footer"),
    *("caption", "jats-caption", "figcaption", "table-wrap-foot", "jats-title"),
}
_RAISED_STYLE = re.compile(r"vertical-align:\s*super|\bsup(?:er(?:script)?)?\b", re.IGNORECASE)
_TABLE_LABEL = re.compile(r"\s*Tab(?:le|elle|la|leau|ela|\.)\s*[A-Z]?[\dIVX]+", re.IGNORECASE)
_LONGEST_NOTES = 6000
_WIDEST_SPAN = 1000


def recognises(text: str) -> bool:
    return text.lstrip()[:1] == "<" and bool(re.search(r"<(?:\w+:)?table", text, re.IGNORECASE))


def parse(name: str, text: str) -> Element:
    """JATS goes through the HTML parser too, which loads no entity and forgives a cut file."""
    from lxml import etree

    text = re.sub(r"<\?xml[^>]*>", "", text.replace("\0", ""))
    if "<table-wrap" in text:
        # In HTML these two have places of their own, and nothing but a void element ends in />.
        text = re.sub(r"<(/?)(title|caption)\b", r"<\1jats-\2", text)
        text = re.sub(r"<([\w:-]+)([^<>]*)/>", r"<\1\2></\1>", text)
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.LxmlError:
        root = None
    if root is None:
        raise InputError(f"{name} is a damaged page. Save it again.")
    return root


def _is_raised(element: Element) -> bool:
    if element.tag == "sup" or element.get("ref-type") in ("table-fn", "fn"):
        return True
    if element.tag == "label":
        return element.getparent() is not None and element.getparent().tag == "fn"  # type: ignore[union-attr]
    if element.tag == "a":  # A link of one letter leads to a footnote.
        return bool(re.fullmatch(r"\s*[a-z*†‡]\s*", "".join(map(str, element.itertext()))))
    style = f"{element.get('style', '')} {element.get('class', '')}"
    return element.tag == "span" and bool(_RAISED_STYLE.search(style))


def _text(element: Element) -> str:
    """With a line break round each paragraph."""
    if not isinstance(element.tag, str) or element.tag in _UNSEEN:
        return ""
    pieces = [_flat(element.text)]
    for child in element:
        pieces += [_text(child), _flat(child.tail)]
    text = "".join(pieces)
    if _is_raised(element) and (mark := SUPERSCRIPT.sub(r"\1", text).strip()):
        return f"^{{{mark}}}" + " " * text.endswith(" ")
    if element.tag in _BLOCKS:
        return f"\n{text}\n"
    return f" {text} " if element.tag in ("br", "break", "td", "th", "label", "term") else text


def _flat(text: str | None) -> str:
    return re.sub(r"\s+", " ", text or "")


def text_of(element: Element) -> str:
    return " ".join(_text(element).split())


def _paragraphs(text: str) -> list[str]:
    """A mark that stands alone before a paragraph belongs to it."""
    lines = "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))
    alone = re.compile(r"^(?:\^\{([^{}]*)\}|(\w|[^\w\s]{1,3}))[.)]?\n", re.MULTILINE)
    lines = alone.sub(lambda mark: f"^{{{mark[1] or mark[2]}}} ", lines[:_LONGEST_NOTES])
    return lines.split("\n") if lines else []


def _holds_table(element: Element) -> bool:
    return next(element.iter("table", "table-wrap"), None) is not None


def _beside(table: Element, *, before: bool) -> Iterator[str]:
    """The text on one side of a table, nearest first, up to a heading or another table."""
    for holder in islice([table, *table.iterancestors()], 5):
        texts = [] if before else [_flat(holder.tail)]
        ended = holder.tag in ("table-wrap", "figure")
        if ended:
            return
        for sibling in holder.itersiblings(preceding=before):
            texts += [_flat(sibling.tail)] if before else []
            ended = _holds_table(sibling)
            if ended or (not before and _starts_another(sibling)):
                yield from texts
                return
            texts += [_text(sibling)] if before else [_text(sibling), _flat(sibling.tail)]
        parent = holder.getparent()
        yield from texts + ([_flat(parent.text)] if before and parent is not None else [])
        if "".join(texts).strip() and parent is not None and not _is_wrapper(parent):
            return


def _is_wrapper(element: Element) -> bool:
    return "tab" in f"{element.tag} {element.get('class', '')}".lower()


def _starts_another(element: Element) -> bool:
    return element.tag in _HEADINGS or bool(_TABLE_LABEL.match(text_of(element)[:40]))


def _caption(table: Element) -> list[str]:
    if (own := table.find("caption")) is not None and text_of(own):
        return [text_of(own)]
    above = _paragraphs("".join(reversed(list(islice(_beside(table, before=True), 12)))))[-4:]
    labelled = [at for at, line in enumerate(above) if _TABLE_LABEL.match(line)]
    return above[labelled[-1] :] if labelled else above[-1:]


def _span(cell: Element, attribute: str) -> int:
    digits = re.match(r"\s*(\d{1,4})", cell.get(attribute) or "")
    return min(max(int(digits[1]), 1), _WIDEST_SPAN) if digits else 1


def _rows_by_part(table: Element) -> Iterator[tuple[str, Element]]:
    for row in table.iter("tr"):
        yield str(next(row.iterancestors("table", "thead", "tfoot")).tag), row


def _grid_of(name: str, table: Element) -> Grid:
    grid = Grid(name, [], placed=True, superscripts=True, printed=True)
    spans: list[tuple[Place, Place]] = []
    taken_until: dict[int, int] = {}  # For each column, the last row that a span covers.
    rows = sorted(_rows_by_part(table), key=lambda each: each[0] == "tfoot")
    grid.head_rows = sum(part == "thead" for part, _ in rows)
    for part, row in rows:
        cells = [cell for cell in row if cell.tag in ("td", "th")]
        if part == "tfoot" and len(cells) == 1:
            grid.footnotes += _paragraphs(_text(cells[0]))
            continue
        number, texts = len(grid.rows), list[str]()
        # Browsers end a header's spans with the header.
        last_row = grid.head_rows - 1 if part == "thead" else len(rows)
        for cell in cells:
            while taken_until.get(len(texts), -1) >= number:
                texts.append("")
            first, across = (number, len(texts)), _span(cell, "colspan")
            bottom = max(min(number + _span(cell, "rowspan") - 1, last_row), number)
            texts += [text_of(cell), *[""] * (across - 1)]
            taken_until |= dict.fromkeys(range(first[1], len(texts)), bottom)
            spans += [(first, (bottom, len(texts) - 1))] if bottom > number or across > 1 else []
            limits.require(name, len(texts) * len(rows), limits.CELLS // 20, "cells in a table")
        grid.rows.append(texts)
    width = max(map(len, grid.rows), default=0)
    for texts in grid.rows:
        texts += [""] * (width - len(texts))
    for first, last in spans:
        grid.span(first, last)
    return grid


def grids(name: str, text: str) -> list[Grid]:
    """A table that holds another only lays out the page."""
    found = []
    for table in parse(name, text).iter("table"):
        if table.find(".//table") is None:
            grid = _grid_of(name, table)
            grid.caption = _caption(table)
            grid.footnotes += _paragraphs("".join(islice(_beside(table, before=False), 60)))
            grid.title = SUPERSCRIPT.sub("", " ".join(grid.caption))[:60].strip() or "no caption"
            found += [grid] if grid.rows else []
    if not found:
        raise InputError(
            f"{name} holds no table with rows; it may be a picture. Copy the table into a sheet."
        )
    return found


def page_rows(name: str, text: str) -> list[list[str]]:
    """The rows of all tables. A heading or paragraph is a row of one cell; h1 starts with #."""
    rows = []
    for element in parse(name, text).iter("tr", "caption", "li", "p", *_HEADINGS):
        if element.tag == "tr":
            rows.append([text_of(cell) for cell in element if cell.tag in ("td", "th")])
        elif next(element.iterancestors("td", "th"), None) is None:
            rows.append(["# " * (element.tag == "h1") + text_of(element)])
    return [[SUPERSCRIPT.sub(r"\1", cell) for cell in row] for row in rows]
