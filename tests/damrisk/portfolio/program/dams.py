"""Dams whose AFP and ALL are plain sums, since each PFM has a tree of its own."""


def dam(key, state="Ohio", **pfms):
    """Each PFM is (AFP, life loss), or (AFP, life loss, name)."""
    return {
        "format": 1,
        "id": key,
        "attributes": {"state": state},
        "pfms": {
            pfm: {"p": p, "consequences": {"Town": {"life_loss": lives, "damage": 1e6}}}
            | ({"name": name[0]} if name else {})
            for pfm, (p, lives, *name) in pfms.items()
        },
        "trees": {pfm: {"loading": "static", "steps": [{"failure": [pfm]}]} for pfm in pfms},
    }


def by_dam(table):
    return table.set_index("dam").to_dict("index")
