"""Columns of numbers that are parted by spaces, as programs print them."""

import re
from collections.abc import Sequence
from itertools import pairwise

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:[eE][-+]?\d+)?%?"
_NUMBERS = re.compile(rf" *(?:[\w-]+  +)?{_NUMBER}(?: +{_NUMBER})+ *")
"""A label before them must be set well apart."""
_GROUPED = re.compile(r"-?\d+(?: \d{3})*(?:\.\d+)?(?:,-?\d+(?: \d{3})*(?:\.\d+)?)+")
"""Under `Flow,Loss`, `1 200,5` is 1200 and 5."""
_WORD = re.compile(r"\S+")
_NAME = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^()\[\]]*[)\]])*(?: %)?|\S+')
"""A header of one word and its unit, or any header in quotation marks."""
_PHRASE = re.compile(r"\S+(?: \S+)*")
_LONGEST = 5000

Span = tuple[int, int]


def is_spaced(sample: str) -> bool:
    """Only rows of plain numbers show it, so a list of names is never cut at its spaces."""
    lines = [line for line in sample.split("\n")[:300] if line.strip()]
    numeric = [at for at, line in enumerate(lines) if _is_numbers(line)]
    if not numeric:
        return False
    first = numeric[0]
    same_commas = first and 0 < lines[first].count(",") == lines[first - 1].count(",")
    if same_commas and all(_GROUPED.fullmatch(lines[at]) for at in numeric):
        return False
    parted = sum(
        bool(re.match(r"[^A-Za-z]*[\t;|,]", line)) for line in lines if not _is_numbers(line)
    )
    return len(numeric) > parted and 3 * len(numeric) >= len(lines) - first


def spaced_rows(content: str) -> list[list[str]]:
    """A line that does not fall into the columns stays one cell, so that no value is shifted."""
    lines = content.split("\n")
    numeric = [at for at, line in enumerate(lines) if _is_numbers(line)]
    by_width: dict[int, list[str]] = {}
    for at in numeric:
        by_width.setdefault(len(lines[at].split()), []).append(lines[at])
    spans = _spans(by_width[max(by_width)][:200])
    # Only where columns align can a short line be placed. Elsewhere most lines are taken as right.
    width = len(spans) or max(by_width, key=lambda each: (len(by_width[each]), each))
    above = set(lines[: numeric[0]])  # a header may come again, at the top of each page
    return [(_header if line in above else _row)(line, width, spans) for line in lines]


def _is_numbers(line: str) -> bool:
    return len(line) < _LONGEST and bool(_NUMBERS.fullmatch(line.replace("\xa0", " ")))


def _spans(lines: Sequence[str]) -> list[Span]:
    """Where each column is in a line, if the lines are padded so that their columns align."""
    columns = zip(*([word.span() for word in _WORD.finditer(line)] for line in lines), strict=True)
    spans = [(min(start for start, _ in each), max(end for _, end in each)) for each in columns]
    apart = all(left[1] < right[0] for left, right in pairwise(spans))
    return spans if apart and any("  " in line.strip() for line in lines) else []


def _row(line: str, width: int, spans: Sequence[Span]) -> list[str]:
    cells = line.split()
    if re.match(r"\s*(?:[^\W\d]{2}|[*#] )", line) and not re.search(r"\d\s*$", line):
        return [line]  # a remark
    return cells if len(cells) == width else _placed(_WORD, line, spans) or [line]


def _header(line: str, width: int, spans: Sequence[Span]) -> list[str]:
    line = re.sub(r"^( *)#", r"\1 ", line[:_LONGEST])
    if len(phrases := _PHRASE.findall(line)) == width:
        return [phrase.strip('"') for phrase in phrases]
    if (phrases[1:] or line.startswith("   ")) and (placed := _placed(_PHRASE, line, spans)):
        return placed
    names = _NAME.findall(line)
    return [name.strip('"') for name in names] if len(names) == width else [line]


def _placed(cell: re.Pattern[str], line: str, spans: Sequence[Span]) -> list[str] | None:
    """Each cell in the one column that it stands over."""
    cells = [""] * len(spans)
    for found in cell.finditer(line):
        over = [at for at, (s, e) in enumerate(spans) if found.start() < e and s < found.end()]
        if len(over) != 1 or cells[over[0]]:
            return None
        cells[over[0]] = found[0]
    return cells
