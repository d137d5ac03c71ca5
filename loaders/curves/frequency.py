"""Rates, return periods and probabilities over several years, as annual probabilities."""

import math
import re
from dataclasses import dataclass
from typing import Literal, cast, get_args

from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import CellError
from loaders.tables.headers import unit_power, words

Form = Literal["number", "probability", "percent", "rate", "return_period", "recurrence_interval"]

_RATE = re.compile(
    r"\b(?:afe|mafe|mare|lambda|(?:annual|exceed[ae]nce) (?:\w+ )?(?:rate|freq(?:uency)?)"
    r"|(?:rate|frequency) (?:of exceed[ae]nce|per year|1 yr|1 year))\b"
)
_RECURRENCE = re.compile(r"\b(?:ari|average recurrence interval)\b")
_PERIOD = re.compile(r"\b(?:return period|return interval|recurrence interval|1 in [a-z]|1 aep)\b")
_PROBABILITY = re.compile(r"\b(?:aep|ace|poe|pe|prob|probability|chance|exceed\w*|srp)\b")
_NOT_EXCEEDED = re.compile(r"\b(?:non ?exceed|not exceed)")
_YEARS = re.compile(r"\b(\d+) ?(?:years?|yrs?)\b")


@dataclass(frozen=True)
class Frequency:
    """What the numbers of a column are."""

    form: Form = "number"
    years: float = 1.0
    """The span of time that a probability is for."""
    complement: bool = False

    @property
    def reverses(self) -> bool:
        """Whether a higher number in the file is a lower probability."""
        return self.form in ("return_period", "recurrence_interval") or self.complement

    def annual(self, number: float) -> float:
        """The number as the model needs it. A percentage has been made a fraction already."""
        if self.form == "number":
            return number
        if self.form == "rate":
            if number < 0:
                raise CellError("A rate cannot be negative.")
            return -math.expm1(-number)
        if self.form == "recurrence_interval" and number > 0:
            return -math.expm1(-1 / number)
        if self.form in ("return_period", "recurrence_interval"):
            if number < 1:
                raise CellError(
                    "A return period is 1 year or more. For the mean time between events, "
                    "which may be shorter, write `given_as: recurrence_interval`."
                )
            return 1 / number
        number = 1 - number if self.complement else number
        if self.years == 1 or number == 1:
            return number
        return -math.expm1(math.log1p(-number) / self.years)

    def explained(self) -> str | None:
        if self.years != 1:
            return f"Probabilities in {self.years:g} years as AEP = 1 - (1 - p)^(1/{self.years:g})."
        return {
            "rate": "Annual rates as AEP = 1 - exp(-rate).",
            "return_period": "Return periods as AEP = 1 / T.",
            "recurrence_interval": "Average recurrence intervals as AEP = 1 - exp(-1 / T).",
        }.get(self.form, "Non-exceedance probabilities as 1 - p." if self.complement else None)


def from_header(header: str) -> Frequency:
    said = words(header)
    percent = unit_power(header) == -2
    if _RECURRENCE.search(said):
        return Frequency("recurrence_interval")
    if _PERIOD.search(said) or re.search(r"\bfrequency (?:years?|yrs?)\b", said):
        return Frequency("return_period")
    if _RATE.search(said) and not percent:  # hydrologists' "exceedance frequency (%)" is an AEP
        return Frequency("rate")
    span = _YEARS.search(said)
    if _PROBABILITY.search(said) or _NOT_EXCEEDED.search(said) or _RATE.search(said):
        years = float(span[1]) if span else 1.0
        form: Form = "percent" if percent else "probability"
        return Frequency(form, years or 1.0, bool(_NOT_EXCEEDED.search(said)))
    return Frequency()


def from_spec(spec: FileSpec, otherwise: Frequency) -> Frequency:
    """What `given_as` and `years` say, in place of what the header does."""
    form = cast(Form | None, spec.choice("given_as", get_args(Form)))
    frequency = Frequency(form) if form else otherwise
    if not spec.has("years"):
        return frequency
    years = spec.numbers("years")
    if len(years) != 1 or years[0] <= 0:
        raise fault("years", "`years` is the span that the probabilities are for, such as 50.")
    if frequency.form not in ("number", "probability", "percent"):
        raise fault("years", f"`years` goes with probabilities, not with a {frequency.form}.")
    return Frequency("percent" if frequency.form == "percent" else "probability", years[0])
