"""An independent oracle: walks every pathway one at a time, straight from the format's text.

It shares no code with the engine, and lets Python itself evaluate the formulas.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, pairwise, zip_longest

WALKED = ("cca", "union", "enumeration", "sum")
"""The ways of combining that need only the SRPs on the pathway itself."""
LABELS = ("successful", "unsuccessful")
MEASURES = ("life_loss", "damage")
FUNCTIONS = {"IF": lambda c, a, b: a if c else b, "MIN": min, "EXP": math.exp, "LN": math.log}
JOINT = {"max": max, "min": min, "sum": sum, "mean": lambda losses: sum(losses) / len(losses)}


@cache
def _compiled(formula):
    return compile(str(formula).replace(" = ", " == "), "formula", "eval")


class BruteForce:
    def __init__(self, model, combine, intervention=True):
        self.model, self.combine, self.intervention = model, combine, intervention
        self.pfms = defaultdict(lambda: [0.0, 0.0, 0.0])
        self.centers = defaultdict(float)
        self.branch_risks = defaultdict(lambda: [0.0, 0.0])
        self.pairs = []
        self.own_pairs = defaultdict(list)
        self.afp = self.no_failure_lives = self.total_lives = 0.0
        for tree in model["trees"].values():
            self.tree = tree
            self.walk(tree["steps"], dict(model["parameters"]), 1.0, None)

    def value(self, formula, names):
        return eval(_compiled(formula), dict(FUNCTIONS), names)

    def walk(self, steps, names, chance, failed):
        """`failed` is None, the PFMs that failed, or () on a pathway that only counts the union."""
        if chance == 0:
            return
        if not steps:
            self.finish(names, chance, failed)
            return
        step, *rest = steps
        if "use" in step:
            self.walk(self.model["subtrees"][step["use"]] + rest, names, chance, failed)
        elif "failure" in step:
            ways = [(failed, 1.0)] if failed is not None else self.outcomes(step, names)
            for outcome, p in ways:
                self.walk(rest, names, chance * p, outcome)
        else:
            labels = step.get("branches", LABELS if "intervention" in step else ())
            for label, (name, value, p, then) in zip_longest(labels, self.branches(step, names)):
                before = self.afp, sum(self.centers.values())
                if then is not None:
                    self.walk(then + rest, names | {name: value}, chance * p, failed)
                if label:
                    self.branch_risks[name, label][0] += self.afp - before[0]
                    self.branch_risks[name, label][1] += sum(self.centers.values()) - before[1]

    def branches(self, step, names):
        if "state" in step:
            yield step["state"], self.value(step["value"], names), 1.0, []
        elif "intervention" in step:
            p = self.value(step["success"], names) if self.intervention else 0.0
            yield step["intervention"], "successful", p, []
            yield step["intervention"], "unsuccessful", 1 - p, []
        elif "continuous" in step:
            yield from ((step["continuous"], *found, []) for found in self.intervals(step, names))
        else:
            written = step["branches"]
            given = {k: self.value(b["p"], names) for k, b in written.items() if b["p"] != "rest"}
            for label, branch in written.items():
                value = self.value(branch["value"], names) if "value" in branch else label
                then = None if branch.get("end") else branch.get("then", [])
                p = given.get(label, 1 - sum(given.values()))
                yield step.get("discrete") or step["exposure"], value, p, then

    def intervals(self, step, names):
        if "exceedance" in step:
            name = step["continuous"]
            edges = [(x, self.value(step["exceedance"], names | {name: x})) for x in step["bounds"]]
        else:
            edges = [(self.value(step["value"], names | {"aep": p}), p) for p in step["bounds"]]
        yield edges[0][0], 1 - edges[0][1]
        for (low, above_low), (high, above_high) in pairwise(edges):
            geometric = step["index"] == "geometric" and low > 0
            yield math.sqrt(low * high) if geometric else (low + high) / 2, above_low - above_high
        yield edges[-1]

    def chain(self, events, names):
        if not events:
            return 1.0
        event = events[0]
        p = (
            1.0
            if event["intervention"] and not self.intervention
            else self.value(event["p"], names)
        )
        otherwise = self.chain(event["otherwise"], names) if "otherwise" in event else 0.0
        return p * self.chain(events[1:], names) + (1 - p) * otherwise

    def outcomes(self, step, names):
        listed = {key: self.model["pfms"][key] for key in step["failure"]}
        srp = {
            key: self.value(pfm["p"], names) if "p" in pfm else self.chain(pfm["events"], names)
            for key, pfm in listed.items()
            if "status" not in pfm
        }
        independent = self.model["dependence"] == "independent"
        total = sum(srp.values())
        union = 1 - math.prod(1 - p for p in srp.values())
        union = union if independent else max(srp.values(), default=0)
        yield None, max(0, 1 - total) if self.combine == "sum" else 1 - union
        if self.combine == "union":
            yield (), union
        if self.combine != "enumeration":
            scale = union / total if self.combine == "cca" and total else 1
            yield from (((key,), p * scale) for key, p in srp.items())
            return
        for size in range(1, len(srp) + 1):
            for members in combinations(srp, size):
                inside = [srp[key] for key in members]
                outside = [p for key, p in srp.items() if key not in members]
                if independent:
                    yield members, math.prod(inside) * math.prod(1 - p for p in outside)
                else:
                    yield members, max(0, min(inside) - max(outside, default=0))

    def loss(self, losses, center, measure, names):
        return self.value(losses.get(center, {}).get(measure, 0), names)

    def finish(self, names, chance, failed):
        held = self.tree["no_failure"]
        if failed is None:
            lives = chance * sum(self.loss(held, center, "life_loss", names) for center in held)
            self.no_failure_lives += lives
            self.total_lives += lives
            return
        self.afp += chance if self.combine != "union" or not failed else 0
        sets = [self.model["pfms"][key]["consequences"] for key in failed]
        deaths = 0.0
        for center in {center for losses in sets for center in losses}:
            for figure, measure in enumerate(MEASURES, 1):
                own = [self.loss(losses, center, measure, names) for losses in sets]
                whole = JOINT[self.model["joint"]](own)
                added = max(0, whole - self.loss(held, center, measure, names))
                for key, loss in zip(failed, own, strict=True):
                    self.pfms[key][figure] += chance * added * loss / sum(own) if added else 0
                if figure == 1:
                    deaths += added
                    self.centers[center] += chance * added
                    self.total_lives += chance * whole
        for key in failed:
            self.pfms[key][0] += chance / len(failed)
            self.own_pairs[key].append((deaths, chance / len(failed)))
        self.pairs += [(deaths, chance)] if failed else []

    def f(self, n, pfm=None):
        pairs = self.own_pairs[pfm] if pfm else self.pairs
        return sum(chance for deaths, chance in pairs if deaths >= n)
