"""What a team said of a PFM beside its figures, as rankings carry it."""

from typing import NamedTuple, Self

from engine.model.dam import Confidence, Pfm


class Judgement(NamedTuple):
    from_categories: bool = False
    """Whether it carries risk, and its probability or its life loss comes from a category."""
    likelihood_category: str | None = None
    life_loss_category: str | None = None
    confidence: Confidence | None = None
    location: str | None = None
    more_likely: tuple[str, ...] = ()
    less_likely: tuple[str, ...] = ()

    @classmethod
    def of(cls, pfm: Pfm) -> Self:
        categories = pfm.likelihood_category or pfm.life_loss_category
        rough = pfm.status == "active" and bool(categories)
        return cls(rough, *(getattr(pfm, name) for name in cls._fields[1:]))
