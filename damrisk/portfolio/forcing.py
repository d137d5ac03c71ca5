"""The alternatives that a plan must or must not build: by request, and then by actions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from damrisk.portfolio.appraisals import aimed_at
from damrisk.portfolio.commitments import Commitment, commitments
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import Scope
from damrisk.portfolio.program.actions import finished_at
from engine.decisions.appraisal import Appraisal
from engine.decisions.combinations import FREE, NOTHING, Combination, Forced, Menu
from engine.decisions.plan import OverspentError
from engine.decisions.results import Selected
from engine.errors import DamriskError
from engine.wording import first_few
from graphstore import timeline

_MOST_NAMED = 20

Pairs = Sequence[tuple[str, str]]


class Forcing:
    def __init__(self, into: Pairs, out: Pairs) -> None:
        self.rules = {
            dam: Forced(*(tuple(key for at, key in pairs if at == dam) for pairs in (into, out)))
            for dam, _ in (*into, *out)
        }
        self.warnings: list[str] = []
        self._out = set(out)
        self._actions: dict[tuple[str, str], Commitment] = {}
        """For each alternative that one forces in, or that such an alternative requires."""
        self._shown: dict[str, Combination] = {}
        """By dam, the alternatives that were built before its last assessment."""

    def check_dams(self, portfolio: Sequence[Appraisal], faults: Sequence[str]) -> None:
        """Nothing can be forced in at a dam that is left out."""
        wanted = {dam for dam, rule in self.rules.items() if rule.into}
        if missing := wanted - {each.dam for each in portfolio}:
            refusal = f'Nothing can be forced in at dam "{min(missing)}" until it is mended.'
            raise DamriskError("\n".join((refusal, *faults)))

    def with_actions(
        self, connection: Connection, scope: Scope, portfolio: Sequence[Appraisal]
    ) -> list[Appraisal]:
        """Force in what is funded, under way or done. What is done costs no more capital.

        If the dam was assessed after that, its model has the gain already, so it is no longer on
        offer, and whatever requires it has what it needs.
        """
        menus = {each.dam: each.menu for each in portfolio}
        listed = {dam: menu.offers for dam, menu in menus.items()}
        binding, self.warnings = commitments(connection, "alternative", listed, self._out)
        for each in _reassessed_since(connection, [each for each in binding if each.done]):
            self._set_aside(each, menus[each.dam])
        dams = {each.dam: each for each in portfolio}
        for dam, shown in self._shown.items():
            dams[dam] = aimed_at(connection, scope, dam, self.rules[dam], shown)
        for each in binding:
            if each.key in dams[each.dam].menu.offers:
                self._commit(each, dams[each.dam].menu)
        if done := [pair for pair, action in self._actions.items() if action.done]:
            self.warnings.append(
                f"Actions that are done built {_named(done)}. The plan counts their gain, at no "
                "capital cost. Once a model shows the dam as built, delete the alternative from "
                "it, or that gain may be counted twice."
            )
        if aside := [(dam, key) for dam, keys in self._shown.items() for key in sorted(keys)]:
            self.warnings.append(
                f"Actions that are done built {_named(aside)}, and those dams were assessed since. "
                "So their models are taken to show it, and the plan neither pays for these nor "
                "counts their gain. What requires them may still be built. Delete them from the "
                "models, and from any `requires` or `excludes`."
            )
        committed = {each.dam for each in binding} & self.rules.keys()
        return [
            self._committed(connection, scope, each) if each.dam in committed else each
            for each in dams.values()
        ]

    def _set_aside(self, action: Commitment, menu: Menu) -> None:
        """With all that it requires, which must have been built too."""
        shown = self._shown.get(action.dam, NOTHING).union(menu.offers[action.key].package)
        rule = self.rules.get(action.dam, FREE)
        into, out = (tuple(k for k in keys if k not in shown) for keys in (rule.into, rule.out))
        self._shown[action.dam], self.rules[action.dam] = shown, Forced(into, out)

    def _commit(self, action: Commitment, menu: Menu) -> None:
        rule, package = self.rules.get(action.dam, FREE), menu.offers[action.key].package
        if banned := [key for key in package if key in rule.out]:
            cause = f'"{action.key}" requires "{banned[0]}", which is forced out'
        elif clash := menu.clash(menu.start(rule).union(package)):
            cause = f"that would need {menu.in_words(clash)}"
        else:
            self.rules[action.dam] = replace(rule, into=(*rule.into, action.key))
            for key in package:
                self._actions.setdefault((action.dam, key), action)
            return
        self.warnings.append(f'{action}, but {cause}. So the plan leaves out "{action.key}".')

    def _committed(self, connection: Connection, scope: Scope, dam: Appraisal) -> Appraisal:
        if dam.aimed:
            shown = self._shown.get(dam.dam, NOTHING)
            dam = aimed_at(connection, scope, dam.dam, self.rules[dam.dam], shown)
        actions = ((key, self._actions.get((dam.dam, key))) for key in dam.menu.offers)
        return dam.paid_for(frozenset(key for key, action in actions if action and action.done))

    def around(
        self, connection: Connection, scope: Scope, dam: Appraisal, chosen: Combination
    ) -> Appraisal:
        """One combination, and what is left of it without each of its parts."""
        others = dam.menu.ordered(frozenset(dam.menu.offers) - chosen)
        only = Forced(dam.menu.ordered(chosen), others)
        return aimed_at(connection, scope, dam.dam, only, self._shown.get(dam.dam, NOTHING))

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Where the forced choices are over a budget, say which of them come from actions."""
        try:
            yield
        except OverspentError as error:
            if not self._actions:
                raise
            names = [f'"{e.action}" at {e.dam}' for e in dict.fromkeys(self._actions.values())]
            raise DamriskError(
                f"{error} These actions are funded, under way or done, and so are forced in: "
                f"{first_few(names, _MOST_NAMED)}. To plan without them, ignore funded actions "
                "(--ignore-actions)."
            ) from None

    def credited(self, selected: Selected) -> Selected:
        """With the action that forced it in, if any."""
        action = self._actions.get((selected.dam, selected.alternative))
        if action is None:
            return selected
        return replace(selected, action=action.action, action_status=action.status)


def _named(pairs: Pairs) -> str:
    names = first_few([":".join(pair) for pair in pairs], _MOST_NAMED)
    return f"alternatives that the models still list ({names})"


def _reassessed_since(connection: Connection, done: Sequence[Commitment]) -> list[Commitment]:
    if not (dams := sorted({each.dam for each in done})):
        return []
    finished, histories = finished_at(connection, dams), connection.store.histories(dams)

    def day_of(done: Commitment) -> date:
        return max(day for day, action in finished[done.dam] if action == done.action)

    return [each for each in done if day_of(each) < timeline.assessed_on(histories[each.dam])]
