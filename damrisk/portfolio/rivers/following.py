"""The stored results of linked dams, followed down their rivers."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.rankings import cautions
from damrisk.portfolio.rivers.links import network_of, state_of
from damrisk.present.display.coverage import is_short
from damrisk.present.display.frames import Row, risk_cells
from damrisk.present.display.numbers import counted
from engine.cascades import Losses
from engine.figures import Figure
from engine.model.dam import own_center
from engine.wording import first_few
from graphstore import DamRow, Question
from graphstore.record import Record
from graphstore.records.kinds import link

COVERAGE_OF: dict[Figure, str] = {
    "annual_life_loss": "life_loss_coverage",
    "annual_damage": "damage_coverage",
}
_MOST_NAMED = 10


class Followed:
    """Unless it is `choosing` the dams that pass the filter, it has only the linked ones."""

    def __init__(
        self,
        links: Iterable[Record[link.Link]],
        connection: Connection,
        question: Question,
        *,
        choosing: bool = True,
    ) -> None:
        self.network = network = network_of(links)
        found = connection.fresh(
            lambda store: store.linked_dams(question, network.river, choosing=choosing)
        )
        self.chosen, self.dams, self._centers, self._removed = found
        self.afps = {dam: risk.afp for dam in network.dams if (risk := self.dams[dam].risk)}
        self.losses = self._mean_losses()
        self.unknown_below = {
            figure: network.below(self._unknown(figure), counted=True) for figure in COVERAGE_OF
        }
        self.unknown_above = network.above(network.river.keys() - self.afps.keys())
        self.through = network.below(set(network.dams))

    def _mean_losses(self) -> dict[Figure, Losses]:
        failing = [(dam, afp, self._centers[dam]) for dam, afp in self.afps.items() if afp]
        lives = {dam: {at: loss / afp for at, loss, _ in own} for dam, afp, own in failing}
        damage = {dam: {at: loss / afp for at, _, loss in own} for dam, afp, own in failing}
        return {"annual_life_loss": lives, "annual_damage": damage}

    def _unknown(self, figure: Figure) -> set[str]:
        """The dams whose mean loss given failure is unknown, wholly or in part."""
        return {
            dam
            for dam in self.network.dams
            if not self.afps.get(dam) or getattr(self.dams[dam].risk, COVERAGE_OF[figure]) != 1
        }

    @cached_property
    def _induced(self) -> dict[str, float]:
        return self.network.induced(self.afps)

    @cached_property
    def _added(self) -> dict[Figure, dict[str, float]]:
        return {figure: self.network.added(losses) for figure, losses in self.losses.items()}

    def cells(self, dam: DamRow, by: Figure = "annual_life_loss") -> Row:
        """`unknown_losses` are of damage if `by` is, and otherwise of life loss."""
        key, risk, flow = dam.id, dam.risk, self.network.flows.get(dam.id)
        induced, above = self._induced.get(key, 0.0), self.unknown_above.get(key, ())
        bounds = ["afp_induced", "afp_with_cascade"] if above else []
        row = {
            "dam": key,
            "name": dam.name,
            "state": state_of(dam, self._removed),
            **risk_cells(risk),
            "afp_induced": induced if induced or not above else None,
            "afp_with_cascade": risk and risk.afp + induced,
            "downstream_dam": flow and flow.downstream_dam,
            "chance": flow and flow.chance,
            "included": flow and flow.included,
            "through": list(self.through.get(key, ())),
            "unknown_losses": list(self.unknown_below[_loss_for(by)].get(key, ())),
            "unknown_above": list(above),
            "could_be_higher": bounds,
            "river": self.network.river.get(key),
            "combine": dam.combine,
            "from_categories": dam.from_categories,
        }
        for figure, added in self._added.items():
            name = f"{figure}_with_cascade"
            row[name] = risk and getattr(risk, figure) + risk.afp * added.get(key, 0.0)
            unknown = not (row[name] or row[COVERAGE_OF[figure]])  # and so no bound
            if self.unknown_below[figure].get(key) and not unknown:
                bounds.append(name)
        return row

    def warnings(self, shown: Collection[str], by: Figure = "annual_life_loss") -> list[str]:
        """Of all that the figures of these dams rest on."""
        loss = _loss_for(by)
        told = []
        if below := _gathered(self.unknown_below[loss], shown):
            noun = "damage" if loss == "annual_damage" else "life loss"
            told.append(
                f"The {noun} given failure is unknown at {self._with_causes(below, loss)}. The "
                "figures with cascade of the dams above leave that out, so they are lower bounds."
            )
        if above := _gathered(self.unknown_above, shown):
            told.append(
                f"The AFP is unknown at {self._with_causes(above, loss)}. The induced AFP of the "
                "dams below leaves that out."
            )
        reached = set(_gathered(self.through, shown))
        named = {at for dam in self._on_rivers_of(shown) for at, _, _ in self._centers.get(dam, ())}
        return [*told, *self._unnamed(reached.union(shown)), *cautions.namesakes(sorted(named))]

    def rested_on(self, shown: Collection[str]) -> list[DamRow]:
        """These dams, and the others of their rivers."""
        return [self.dams[dam] for dam in dict.fromkeys((*shown, *self._on_rivers_of(shown)))]

    def _on_rivers_of(self, dams: Iterable[str]) -> list[str]:
        rivers = set(map(self.network.river.get, dams))
        return [dam for dam, river in self.network.river.items() if river in rivers]

    def _with_causes(self, dams: list[str], loss: Figure) -> str:
        named = [f'"{self.dams[dam].name}" ({self._cause(self.dams[dam], loss)})' for dam in dams]
        return f"{counted(len(dams), 'dam')}: {first_few(named, _MOST_NAMED)}"

    def _cause(self, dam: DamRow, loss: Figure) -> str:
        if dam.risk is None:
            return f"no result under {dam.combine}" if dam.combine else state_of(dam, self._removed)
        coverage = getattr(dam.risk, COVERAGE_OF[loss])
        if is_short(coverage):
            return "given for only some PFMs" if coverage else "not given"
        return "its AFP is 0"

    def _unnamed(self, dams: set[str]) -> Iterator[str]:
        """Two dams may well flood one town, which only its name can tell."""
        lives = self.losses["annual_life_loss"]
        pairs = (
            (flow.dam, flow.downstream_dam)
            for flow in self.network.flows.values()
            if flow.dam in dams and flow.chance and not flow.included
        )
        ends = dict.fromkeys(dam for pair in pairs if all(map(lives.get, pair)) for dam in pair)
        if names := [self.dams[dam].name for dam in ends if lives[dam].get(own_center(dam))]:
            yield (
                f"No center is named for life loss at {counted(len(names), 'linked dam')}: "
                f"{first_few(names, _MOST_NAMED)}. That loss is added in full to the other dams'. "
                "If the same people are at risk from several, name their center in the register."
            )


def _loss_for(by: Figure) -> Figure:
    return "annual_life_loss" if by == "afp" else by


def _gathered(lists: dict[str, tuple[str, ...]], dams: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(other for dam in dams for other in lists.get(dam, ())))
