"""Rates, return periods and probabilities over several years, as annual probabilities."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal, cast, get_args

from loaders.curves.meanings import is_response, without_percentile
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import CellError
from loaders.tables.headers import unit_power, words

Form = Literal["number", "probability", "percent", "rate", "return_period", "recurrence_interval"]

_RATE = re.compile(
    r"\b(?:afe|mafe|mare|lambda|(?:annual|exceed[ae]nce) (?:\w+ )?(?:rate|freq(?:uency)?)"
    r"|(?:rate|frequency) (?:of exceed[ae]nce|(?:events )?per (?:\d+ )*y(?:ea)?rs?|1 y(?:ea)?r))\b"
)
_RECURRENCE = re.compile(r"\b(?:ari|average recurrence interval)\b")
_PERIOD = re.compile(
    r"\b(?:return (?:period|interval)s?|recurrence interval|1 in(?: [a-z]|$| years?)|1 aep"
    r"|aep 1 [nxyt]|(?:frequency|recurrence|rp|tr) (?:in )?y(?:ea)?rs?|^rp$)\b"
)
_PROBABILITY = re.compile(r"\b(?:aeps?|ace|poe|pe|prob|probabilit(?:y|ies)|chance|exceed\w*|srp)\b")
_NOT_EXCEEDED = re.compile(r"\b(?:non ?exceed|not (?:being )?exceed|anep\b)")
_EXCEEDED = re.compile(r"\b(?:aeps?|ace|poe|anep|(?:non)?exceed\w*)\b")
_ANNUAL = re.compile(r"\b(?:aeps?|ace|annual\w*|yearly|per year)\b")
_MEASURED = re.compile(r"[(\[] ?(?:ft|feet|m|g|cfs|cms|m3/s|m\xb3/s|lives)\b[^()]*[)\]]$")

_YEARS = r"(?<![\d.,])(\d{1,3}(?:,\d{3})+|\d+(?:\.\d+)?)[ -]?(?:years?|yrs?|y)\b\.?"
_RECORD = re.compile(
    rf"{_YEARS}[ -](?:\w+ ){{0,2}}(?:records?|data|gau?g|observ|simul|sampl|series|histor)"
    rf"|(?:record|record length|\bpor|based on|from|\bn)\W*(?:of )?{_YEARS}"
)
"""The length of the record that a curve was fitted to. It changes nothing."""
_SPAN = re.compile(
    rf"\b(?:in|within|over|during|per) (?:an? |the |any )?(?:next )?{_YEARS}"
    rf"|(?:[(\[,] ?|\b(?:poe|pe|t ?=|probability) ?){_YEARS}(?= ?(?:[)\],]|$))"
    rf"|{_YEARS} (?:exceed|prob|chance|poe|pe\b|exposure|(?:design |service )?life)"
)
"""The time in which a load has this chance of being exceeded."""


@dataclass(frozen=True)
class Frequency:
    """What the numbers of a column are."""

    form: Form = "number"
    years: float = 1.0
    """The span of time that a probability or a rate is for."""
    complement: bool = False
    unclear_years: float | None = None
    """Years that the header mentions without saying what they are."""

    @property
    def is_period(self) -> bool:
        return self.form in ("return_period", "recurrence_interval")

    @property
    def is_probability(self) -> bool:
        return self.form in ("probability", "percent")

    @property
    def reverses(self) -> bool:
        """Whether a higher number in the file is a lower probability."""
        return self.is_period or self.complement

    def annual(self, number: float) -> float:
        """The number as the model needs it. A percentage has been made a fraction already."""
        if self.form == "number":
            return number
        if self.form == "rate":
            if number < 0:
                raise CellError("A rate cannot be negative.")
            return -math.expm1(-number / self.years)
        if self.form == "recurrence_interval" and number > 0:
            return -math.expm1(-1 / number)
        if self.is_period:
            if number < 1:
                raise CellError(
                    "A return period is 1 year or more. For the mean time between events, "
                    'which may be shorter, head the column "ARI"; for probabilities, "AEP".'
                )
            return 1 / number
        number = 1 - number if self.complement else number
        if self.years == 1 or number == 1:
            return number
        return -math.expm1(math.log1p(-number) / self.years)

    def explained(self) -> list[str]:
        years = f"{self.years:g}"
        said = {
            "percent": ["Percentages as fractions."],
            "rate": ["Annual rates as AEP = 1 - exp(-rate)."],
            "return_period": ["Return periods as AEP = 1 / T."],
            "recurrence_interval": ["Average recurrence intervals as AEP = 1 - exp(-1 / T)."],
        }.get(self.form, [])
        if self.complement:
            said.append("Non-exceedance probabilities as 1 - p.")
        if self.years == 1:
            return said
        if self.form == "rate":
            return [f"Rates in {years} years as AEP = 1 - exp(-rate / {years})."]
        return [*said, f"Probabilities in {years} years as AEP = 1 - (1 - p)^(1/{years})."]


def from_header(header: str) -> Frequency:
    said = words(header)
    percent = is_percent(header)
    if _RECURRENCE.search(said):
        return Frequency("recurrence_interval")
    if _PERIOD.search(said):
        return Frequency("return_period")
    if _RATE.search(said) and not percent:  # hydrologists' "exceedance frequency (%)" is an AEP
        return _over_its_years(Frequency("rate"), header)
    if _MEASURED.search(header.lower()) and not _PROBABILITY.match(said.removeprefix("annual ")):
        return Frequency()  # such as "Stage exceeded (ft)"
    if _PROBABILITY.search(said) or _NOT_EXCEEDED.search(said) or _RATE.search(said):
        form: Form = "percent" if percent else "probability"
        return _over_its_years(Frequency(form, complement=bool(_NOT_EXCEEDED.search(said))), header)
    return Frequency()


def is_percent(header: str) -> bool:
    return unit_power(without_percentile(header)) == -2


def has_unit(header: str) -> bool:
    """Whether the numbers under these words would be converted."""
    percent = is_percent(header) and re.search(r"[^\W\d]{3}", header)
    return bool(percent or from_header(header).explained())


def is_annual(header: str) -> bool:
    return bool(_ANNUAL.search(words(header)))


def is_exceedance(header: str) -> bool:
    """Whether it says how often a load is exceeded. A bare `Probability` could be a response."""
    frequency = from_header(header)
    if frequency.is_probability:
        return bool(_EXCEEDED.search(words(header)))
    return frequency.form != "number"


def from_spec(spec: FileSpec, otherwise: Frequency) -> Frequency:
    """What `given_as` and `years` say, in place of what the header does."""
    form = cast(Form | None, spec.choice("given_as", get_args(Form)))
    frequency = Frequency(form) if form else otherwise
    if form == "percent" and otherwise.is_probability:  # it only adds the unit
        frequency = replace(otherwise, form=form)
    if not spec.has("years"):
        return frequency
    years = spec.numbers("years")
    if len(years) != 1 or years[0] <= 0:
        raise fault("years", "`years` is the span that the probabilities are for, such as 50.")
    if frequency.form == "number":
        return Frequency("probability", years[0])
    if not frequency.is_probability and frequency.unclear_years is None:
        raise fault("years", f"`years` goes with probabilities, not with a {frequency.form}.")
    return replace(frequency, years=years[0], unclear_years=None)


def _over_its_years(frequency: Frequency, header: str) -> Frequency:
    """`AEP (60 yr record)` is annual, and `probability in 50 years` is not."""
    said = _RECORD.sub(" ", header[:200].lower().replace("_", " "))
    mentioned, span = re.search(_YEARS, said), _SPAN.search(said)
    if not mentioned:
        return frequency
    years = float(next(filter(None, (span or mentioned).groups())).replace(",", ""))
    if years in (0, 1):
        return frequency
    if is_response(header) and not (span and span[1]):  # as in "SRP (100-yr flood)"
        return frequency
    if _ANNUAL.search(words(said)):
        contradicts = span and span[1]  # as "AEP in 50 years" does
        return replace(frequency, unclear_years=years) if contradicts else frequency
    return replace(frequency, years=years) if span else replace(frequency, unclear_years=years)
