"""The dams of the demonstration portfolio."""

from collections.abc import Iterator
from random import Random

from damrisk.demo.geography import dam_name
from damrisk.demo.loads import add_loads
from damrisk.demo.losses import add_consequences
from damrisk.demo.remedies import alternatives, investigations
from damrisk.demo.responses import add_pfms
from damrisk.demo.site import Part, draw_site
from engine.model.dam import FORMAT, Dam


def fictional_dams(count: int, seed: int = 0) -> Iterator[Dam]:
    """Invented screening models. Each depends on the seed and its position, not on `count`."""
    return (_fictional_dam(index, seed) for index in range(count))


def _fictional_dam(index: int, seed: int) -> Dam:
    random = Random(f"{seed}/dam/{index}")
    site = draw_site(random, index, seed)
    model: Part = {
        "format": FORMAT,
        "id": f"FD{index + 1:04}",
        "name": dam_name(index, seed),
        "description": "An invented dam. None of its figures describes a real one.",
        "attributes": {
            "fictional": True,
            "owner": site.basin.owner,
            "region": site.basin.region,
            "dam_type": site.dam_type,
            "height_ft": site.height,
            "year_completed": random.randint(1915, 1984),
            "latitude": round(site.basin.latitude + random.uniform(-0.6, 0.6), 3),
            "longitude": round(site.basin.longitude + random.uniform(-0.8, 0.8), 3),
        },
        "parameters": {},
        "tables": {},
        "pfms": {},
    }
    add_loads(model, random, site)
    add_pfms(model, random, site)
    add_consequences(model, random, site)
    model["alternatives"] = alternatives(random, site)
    model["investigations"] = investigations(random, site)
    return Dam.model_validate(model)
