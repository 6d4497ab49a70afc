"""A saved page's table in the other forms in which people keep it, without retdb's parser."""

import csv
import io
import re

import xlsxwriter
from lxml import html


def _text(element):
    return " ".join(element.text_content().split())


def _parts(page):
    """The caption, the rows as (text, rows spanned, columns spanned), and the footnotes."""
    root = html.fromstring(f"<div>{page}</div>")
    table = root.find(".//table")
    rows = [
        [(_text(c), int(c.get("rowspan", 1)), int(c.get("colspan", 1))) for c in row]
        for row in table.iter("tr")
    ]
    before = [_text(each) for each in table.itersiblings(preceding=True)]
    return before[::-1], rows, [_text(each) for each in table.itersiblings()]


def pasted(page):
    """As a browser copies it: spans are lost, and superscripts are flattened."""
    caption, rows, notes = _parts(page)
    lines = ["\t".join(text for text, _, _ in row) for row in rows]
    return "\n".join([*caption, *lines, *notes]) + "\n"


def _placed(rows):
    taken = set()
    for top, row in enumerate(rows):
        left = 0
        for text, down, across in row:
            while (top, left) in taken:
                left += 1
            yield top, left, min(down, len(rows) - top), across, text
            taken |= {(top + r, left + c) for r in range(down) for c in range(across)}


def workbook(page):
    """As a spreadsheet takes it, with merged cells."""
    caption, rows, notes = _parts(page)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, caption)
        for top, left, down, across, text in _placed(rows):
            top += len(caption)
            if down * across > 1:
                sheet.merge_range(top, left, top + down - 1, left + across - 1, text)
            else:
                sheet.write(top, left, float(text) if re.fullmatch(r"\d+\.?\d*", text) else text)
        sheet.write_column(len(caption) + len(rows), 0, notes)
    return content.getvalue()


def as_csv(page):
    """As that spreadsheet saves it: a merged cell keeps only its first place."""
    caption, rows, notes = _parts(page)
    cells = {(top, left): text for top, left, _, _, text in _placed(rows)}
    width = 1 + max(left for _, left in cells)
    body = [[cells.get((top, left), "") for left in range(width)] for top in range(len(rows))]
    above, below = ([[line] + [""] * (width - 1) for line in each] for each in (caption, notes))
    text = io.StringIO()
    csv.writer(text).writerows(above + body + below)
    return text.getvalue()


def jats(page):
    before, table, after = re.fullmatch(r"(?s)(.*?)(<table.*</table>)(.*)", page).groups()
    return (
        f'<?xml version="1.0"?><article><body><table-wrap id="t"><caption>{before}</caption>'
        f"{table}<table-wrap-foot><fn>{after}</fn></table-wrap-foot></table-wrap></body></article>"
    )
