"""Small portfolios whose figures can be worked out by hand."""

from damrisk import Portfolio, Upload
from tests.folders import PROJECT

EXAMPLES = PROJECT / "examples"
SHEETS = [EXAMPLES / f"{name}.csv" for name in ("register", "alternatives", "investigations")]

AWKWARD = (
    "<b>Bold</b> <img src=/x> **a** _b_ `c` [d](/e) ![f](/g) :red[h] :smile: :material/home: "
    "$i$ -> <- -- >= ~= &amp; ~~j~~ \\k www.example.test l@example.test"
)


def with_examples(address):
    with Portfolio(address, create=True) as portfolio:
        portfolio.import_files(*SHEETS, author="Ana")
    return str(address)


def register(*rows):
    """Each row is a dam's name (and id), its one failure mode's AFP, and its life loss."""
    lines = (f"{dam},{dam},1,Piping at {dam},static,{afp},{lives},1000" for dam, afp, lives in rows)
    header = "Dam ID,Dam name,PFM ID,Failure mode,Loading,AFP,Life loss,Damage"
    return Upload("register.csv", "\n".join((header, *lines)).encode())


def model(dam, p, lives, name=None, **attributes):
    """A dam whose AFP is `p`. Everything in it that has a name has this one."""
    name = name or f"{dam} Dam (fictional)"
    losses = {name: {"life_loss": lives, "damage": 1e6}}
    return {
        "format": 1,
        "id": dam,
        "name": name,
        "description": name,
        "attributes": attributes,
        "parameters": {"chance": {"name": name, "value": f"uniform({p / 2}, {3 * p / 2})"}},
        "pfms": {"only": {"name": name, "category": name, "p": "chance", "consequences": losses}},
        "subtrees": {"end": {"name": name, "steps": [{"failure": ["only"]}]}},
        "trees": {"static": {"name": name, "loading": "static", "steps": [{"use": "end"}]}},
        "alternatives": {"fix": {"name": name, "cost": 1e6, "life": 50, "factors": {"only": 0.1}}},
        "investigations": {"look": {"name": name, "cost": 1e4, "informs": ["chance"]}},
    }


def holding(address, *models):
    with Portfolio(address, create=True) as portfolio:
        for each in models:
            portfolio.save(each, author="Ana")
    return str(address)
