"""What a table's footnotes and caption say about one header, or one mark."""

import re
from dataclasses import dataclass
from itertools import takewhile
from typing import Self

from retdb.formats.grids.shapes import filled
from retdb.formats.grids.table import Label, Table
from retdb.formats.text.marks import SYMBOLS, header_marks, raised
from retdb.text import clean

_LONGEST = 8000
_PRIMES = "'′’´"
_SYMBOL = f"[{SYMBOLS}]"
_CLAUSE_START = r"(?:^|(?<=[;:])|(?<=\D\.)|(?<=\. )) *"
# In plain text a mark shows only by its place: before a clause, or before a capital.
_OPENING = r"(?:[A-Z]{2,3} ?)?[(\[]?"
_PLAIN_MARK = (
    rf"(?:{_CLAUSE_START}{_OPENING}{{0}}(?:[)\].:,=–-] ?(?!\d)| +(?![\d%])|(?=[A-Z][A-Za-z]))"
    rf"|(?<= ){_OPENING}{{0}}(?:[)\]] ?|[:=] | ?(?=[A-Z][a-z]{{3}}|[LR]?[RK]I)))"
)
_NEXT_MARK = re.compile(
    r"\^\{|\n|"
    + _PLAIN_MARK.replace("{0}", rf"(?:[a-h]|[1-9]|[B-F](?=,)|{_SYMBOL}+)").replace("^|", "")
)
_NEXT_TERM = re.compile(r"[;,.] +[^\s;,]{1,12}(?: [^\s;,]{1,6})? ?[:=]|\n|[;.] *\^\{")
_END_OF_CLAUSE = re.compile(r";|(?<=[\w\])]{2})\. +(?=[A-Z%*])")
_DEFINES = (
    r"(?: ?\^\{[^{}]*\})? *(?:[:=,—–(]|- |(?i:is|are|means|the|ret|linear|kov|arithm|relative))"
)


@dataclass(frozen=True)
class Footnotes:
    """`text` has a line for each footnote, and then the caption's."""

    text: str
    caption: str

    @classmethod
    def of(cls, table: Table) -> Self:
        notes, caption = (
            raised("\n".join(clean(" ".join(line)) for line in lines)[:_LONGEST])
            for lines in (_last_remarks(table) + table.below, table.above)
        )
        return cls(f"{notes}\n{caption}", caption)

    def of_mark(self, mark: str) -> str:
        """
        >>> notes = Footnotes("a Measured on a DB-5 column; b From Adams.", "")
        >>> notes.of_mark("a"), notes.of_mark("b")
        ('Measured on a DB-5 column', 'From Adams')
        """
        exact = rf"(?<!{_SYMBOL}){re.escape(mark)}(?!{_SYMBOL})"
        superscript = rf"\^\{{[(\[]?(?:{exact}|{exact.upper()})[)\].:]?\}} *"
        plain = _PLAIN_MARK.replace("{0}", exact)
        symbol = [rf"(?<!\w){exact} *"] if mark[0] in SYMBOLS else []
        for pattern in (superscript, plain, *symbol):
            for start in re.finditer(pattern, self.text, re.MULTILINE):
                end = _NEXT_MARK.search(self.text, start.end() + 1)
                if self.text[start.end() :].startswith(")"):
                    continue  # It stands in brackets, after what it refers to.
                if note := self.text[start.end() : end and end.start()].strip(" ;,.:=\n"):
                    return note
        return ""

    def of_term(self, term: str) -> str:
        """The definition in a list of abbreviations, as in "RI: retention index; t: trace"."""
        pattern = rf"(?:^|[;,.:}}] *){_spelt(term)}(?={_DEFINES})"
        if (start := re.search(pattern, self.text, re.MULTILINE)) is None:
            return ""
        end = _NEXT_TERM.search(self.text, start.end())
        return self.text[start.end() : end and end.start()].strip(" ;,.:=—–")

    def round_brackets(self, term: str) -> str:
        """What is said of a term in brackets, as in "on DB-5 (RI a) and on DB-Wax (RI b)"."""
        match = re.search(rf"\({_spelt(term)}(?<=\))", self.text)
        if match is None:
            return ""
        if said := re.match(r" (?:is|are|was|were) [^,;\n]*", self.text[match.end() :]):
            return said[0]
        before = self.text[: match.start()][-200:]
        return re.split(r"[;:\n]|\. |\}\)|\)(?:,| and)|, | and ", before)[-1].strip()

    def about(self, label: Label) -> list[str]:
        """The notes on a header, the most particular first."""
        notes: list[str] = []
        for text in reversed(label):
            words = re.split(r"[\s,()\[\]]+", text)
            readings, marks = header_marks(text)
            marks += [word for word in words if len(word) == 1 and word.isalnum()]
            marks += re.findall(rf"(?<=[RKA]I|IR)[a-h\d]\b|{_SYMBOL}+", text)
            own = [self.of_mark(mark) for mark in dict.fromkeys(marks)]
            own += [self.of_term(text), self.round_brackets(text)]
            notes += own if any(own) else map(self.of_term, readings)
        return list(dict.fromkeys(filter(None, notes)))


def _last_remarks(table: Table) -> list[list[str]]:
    """Short footnotes pass for rows with a name and no value."""
    rows = (
        filled([cells[at] for cells in table.columns]) for at in reversed(range(len(table.rows)))
    )
    return list(takewhile(lambda texts: len(texts) == 1, rows))[::-1]


def _spelt(term: str) -> str:
    """A pattern for a header as a note may spell it: with other spaces, dots and brackets."""
    letters = [
        rf"[{_PRIMES}]" if c in _PRIMES else re.escape(c)
        for c in term
        if c.isalnum() or c in _PRIMES + SYMBOLS
    ]
    if not 1 < len(letters) < 20:
        return "(?!)"
    return "(?i:" + r"[\s._^{(-]*".join(letters) + rf")[.)}}]*(?![\w{_PRIMES}])"


def first_clause(note: str) -> str:
    """A note may run on to other matters."""
    ends = (each.start() for each in (_END_OF_CLAUSE.search(note), _NEXT_TERM.search(note)) if each)
    return note[: min(ends, default=len(note))]
