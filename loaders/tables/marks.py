"""Ditto marks, raised text and footnotes: `2 x 10⁻⁴` has an exponent, and `30¹` a footnote."""

import re

_PLAIN, _RAISED = "0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_RAISE = str.maketrans(_PLAIN + "\u2212\u2013\u2010\u2011", _RAISED + "⁻" * 4)
_LOWER = str.maketrans(_RAISED, _PLAIN)
_DIGITS = f"[{_RAISED[:10]}]"
_LONGEST_MARK = 8

_EXPONENT = re.compile(
    rf"""(?:(?<=10)\ ?(?=[⁺⁻])                 # 10⁻⁴
        |(?:(?<=[x\xd7*\xb7]10)|(?<=[x\xd7*\xb7]\ 10))-?  # x 10⁴, and x 10-⁴
        |(?<=\d[eE])-?                         # 2E⁻⁴
    )[⁺⁻]?¹?{_DIGITS}(?!{_DIGITS})""",
    re.VERBOSE | re.IGNORECASE,
)
_MARK = re.compile(
    rf"""(?<=\S)(?<![{_RAISED}])\ ?
    (?:[*†‡§]+
      |(?<!\bm)(?<!\bft)(?<!\bkm)(?<!\bmi)(?<!\byd)⁽?{_DIGITS}+⁾?  # but not m³
      |[ᵃᵇᶜᵈᵉᶠ]
      |\[(?:\d\d?|[a-f])\]
      |[(\[](?:see\ )?(?:foot)?note(?:\ \w\w?)?[)\]]
    )(?=$|,?\ ?[*†‡§{_RAISED}]|\ ?\(|\ (?:to|-)\ )""",
    re.VERBOSE | re.IGNORECASE,
)
_LEADING_MARK = re.compile(r"^[*†‡]+ ?(?=[^*†‡])")
_POWER_OR_FOOTNOTE = re.compile(rf"(?<![\w.,-])10{_DIGITS}")
_DITTOS = {
    *('"', "''", "\u201d", "\u201c", "\u201e", "\u3003", "\u2033", '-"-', '""', "\u2191"),
    *("ditto", "do.", "idem", "same", "same as above", "as above", "see above"),
}


def is_ditto(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _DITTOS


def raised(text: str) -> str:
    """A run of raised text in a workbook, in letters that stay raised. Other marks become `*`."""
    run = text.strip()
    if run and set(lifted := run.translate(_RAISE)) <= set(_RAISED):
        return text.replace(run, lifted)
    if marked := re.fullmatch(r"(\W?\d+) ?\(\w\)", run):  # an exponent with its footnote
        return f"{marked[1].translate(_RAISE)}*"
    if re.fullmatch(r"[-\u2212\u2013].+", run):
        return f"^{run}"
    is_words = not run or len(run) > _LONGEST_MARK or re.fullmatch(r"st|nd|rd|th|[eE]\W?\d+", run)
    return text if is_words else text.replace(run, "*")


def with_plain_exponents(text: str) -> str:
    """`2 x 10⁻⁴` as `2 x 10^-4`, and `2E⁻⁴` as `2E-4`."""

    def plain(found: re.Match[str]) -> str:
        after_e = text[found.start() - 1] in "eE"
        return ("" if after_e else "^") + found[0].strip().translate(_LOWER)

    return text if text.isascii() else _EXPONENT.sub(plain, text)


def without_footnotes(text: str) -> str:
    if text.isascii() and "*" not in text and "]" not in text and "ote" not in text:
        return text
    bare = _LEADING_MARK.sub("", with_plain_exponents(text))
    while (shorter := _MARK.sub("", bare)) != bare:
        bare = shorter.rstrip(", ")
    return bare


def is_power_or_footnote(text: str) -> bool:
    """`10²` may be a hundred, or ten with a footnote."""
    return bool(_POWER_OR_FOOTNOTE.search(with_plain_exponents(text)))


def has_raised_digits(text: str) -> bool:
    return any(letter in _RAISED for letter in text)
