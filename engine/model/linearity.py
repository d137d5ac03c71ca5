"""The uncertain inputs through which the mean risk can differ from the point estimate.

The mean of a sum is the sum of the means, and that of a product of independent inputs is their
product. So an input can stay at its mean if it only adds to, or multiplies, one factor of a
pathway. Every other input is called bent here. Damage is left out, as no guideline judges it.
"""

from collections import Counter
from collections.abc import Iterable

from engine.errors import KeyPath
from engine.model.dam import MEAN, Dam
from engine.model.flow import Flow
from engine.model.inputs import table_ordinals
from engine.model.places import Site, response_sites, step_sites
from engine.model.syntax import Chain, Distribution, Expression, Lookup, Name, Operation, parse
from engine.model.uses import formulas_in, tree_loss_sites, tree_pfms

Input = tuple[KeyPath, int]
"""Where it is written, and which of the distributions there it is."""
_FACTORS = ("p", "success", "exceedance")


class Linearity:
    def __init__(self, dam: Dam, tree: str, flow: Flow) -> None:
        self._dam = dam
        self.by_place: dict[KeyPath, set[Input]] = {}
        """What is read by each formula, parameter and table."""
        self.bent: set[Input] = set()
        self.read: set[Input] = set()
        pfms = tree_pfms(dam, flow)
        factors = []
        for path, step in dict(flow.steps.values()).items():
            sites = list(step_sites(path, step))
            factors.append(self._in_all(site for site in sites if site[0][-1] in _FACTORS))
            # A step's value goes on to tables and conditions.
            self.bent |= self._in_all(site for site in sites if site[0][-1] not in _FACTORS)
        factors += (self._in_all([site]) for pfm in pfms for site in response_sites(dam, pfm))
        uses = Counter(each for factor in factors for each in factor)
        self.bent.update(each for each, count in uses.items() if count > 1)
        # The F-N curve and individual risk are never linear in a life loss.
        self.bent |= self._in_all(tree_loss_sites(dam, tree, pfms, ["life_loss"]))
        self.read = self.bent | uses.keys()

    def _in_all(self, sites: Iterable[Site]) -> set[Input]:
        found: set[Input] = set()
        for path, value in sites:
            if isinstance(value, str):
                self.by_place[path] = self._in(path, parse(value))
                found |= self.by_place[path]
        return found

    def _in(self, path: KeyPath, expression: Expression) -> set[Input]:
        """The inputs that an expression reads. Those that it bends are noted."""
        match expression:
            case Name(name) if name in self._dam.parameters:
                return self._in_definition("parameters", name)
            case Operation("IF", (condition, *sides)):
                return self._bend(path, [condition]).union(*(self._in(path, s) for s in sides))
            case Operation("negate", (inner,)):
                return self._in(path, inner)
            case Operation(_, arguments):
                return self._bend(path, arguments)
            case Distribution(_, arguments, ordinal):
                return self._bend(path, arguments) | {(path, ordinal)}
            case Lookup(name, arguments):
                return self._bend(path, arguments) | self._in_definition("tables", name)
            case Chain(operators, arguments):
                found = self._in(path, arguments[0])
                for operator, argument in zip(operators, arguments[1:], strict=True):
                    more = self._in(path, argument)
                    self.bent |= (
                        more if operator == "/" else more & found if operator == "*" else set()
                    )
                    found = found | more
                return found
        return set()

    def _bend(self, path: KeyPath, expressions: Iterable[Expression]) -> set[Input]:
        found = set[Input]().union(*(self._in(path, each) for each in expressions))
        self.bent |= found
        return found

    def _in_definition(self, section: str, name: str) -> set[Input]:
        if (section, name) not in self.by_place:
            found = self._in_all(formulas_in(self._dam, (section, name)))
            if section == "tables":
                table = self._dam.tables[name]
                self.bent |= found
                found |= {((section, name), ordinal) for ordinal in table_ordinals(table)}
                if (
                    table.scales[-1] != "linear"
                    or table.extend
                    or MEAN in (table.percentiles or ())
                ):
                    self.bent |= found
            self.by_place[section, name] = found
        return self.by_place[section, name]
