"""A model's standing, its doubts and its warnings, as a user is told them."""

from engine.doubt import judge
from engine.evaluation import evaluate
from engine.guidelines import GUIDELINES
from engine.options import Options


def verdict(model, guidelines="reclamation", pfm=None, **options):
    result = evaluate(model, Options(**options))
    if pfm is None:
        return judge(GUIDELINES[guidelines], result.risk, result.fn_corners, result.cautions)
    risk = next(each.risk for each in result.pfms if each.id == pfm)
    return judge(GUIDELINES[guidelines], risk, None, result.cautions, pfm)


def possible(model, cause, figure="afp", **options):
    """The values that the one caution with these words says a figure could have."""
    (caution,) = (c for c in evaluate(model, Options(**options)).cautions if cause in c.cause)
    return [getattr(each.risk, figure) for each in caution.possibilities]
