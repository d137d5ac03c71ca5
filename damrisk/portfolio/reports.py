"""Reports, gathered from the portfolio's other answers so that they agree with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Unpack

from damrisk.arguments import overridden
from damrisk.one_dam.influences import sensitivity
from damrisk.portfolio.analyses import advised
from damrisk.portfolio.dams import Dams
from damrisk.portfolio.decisions import Deciding, Decisions
from damrisk.portfolio.history import History
from damrisk.portfolio.questions import Asking
from damrisk.portfolio.uncertainty import MonteCarloRuns
from engine.decisions import investigations
from engine.errors import DamriskError, InputError
from engine.model.inputs import all_inputs
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, check_sample

if TYPE_CHECKING:
    import pandas as pd

    from damrisk.present.report.basis import Basis
    from damrisk.present.report.dam import DamStudy
    from damrisk.present.report.portfolio import PortfolioStudy

_CURVES = 6
_CENTERS = 10


class Reports(MonteCarloRuns, Decisions, Dams, History):
    def report(
        self,
        dam: str | None = None,
        *,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        top: int = 25,
        details: int = 3,
        **deciding: Unpack[Deciding],
    ) -> str:
        """One HTML file's text, on a dam or else on all that pass the filters. Save it as UTF-8.

        With 0 `trials` it has only point estimates. A portfolio's report holds the `top` rows of
        its longer tables, and the trees and inputs of the worst `details` dams.
        """
        # These load plotly, which no other question needs.
        from damrisk.present.report.basis import Basis
        from damrisk.present.report.dam import dam_report
        from damrisk.present.report.page import html
        from damrisk.present.report.portfolio import portfolio_report

        if trials:
            check_sample(trials, seed)
        if top < 1 or details < 0:
            raise DamriskError("top must be 1 or more, and details 0 or more.")
        if dam is not None and any(deciding.get(key) for key in ("where", "dams", "above")):
            raise DamriskError("Name one dam, or give filters for a report on several, not both.")
        before = self._state(dam)
        settings = overridden(
            self.settings(),
            combine=deciding.get("combine"),
            guidelines=deciding.get("guidelines"),
            discount_rate=deciding.get("discount_rate"),
            vsl=deciding.get("vsl"),
        )
        basis = Basis(settings, trials, seed, datetime.now(UTC))
        deciding["guidelines"] = settings.guidelines
        if dam is None:
            report = portfolio_report(self._portfolio_study(basis, top, details, deciding), basis)
        else:
            report = dam_report(self._dam_study(dam, basis, deciding), basis)
        if self._state(dam) != before:
            raise DamriskError(
                "The portfolio changed while the report was being made, so its figures might not "
                "agree with each other. Make it again."
            )
        return html(report)

    def _state(self, dam: str | None) -> object:
        dams = {each.id: each.revision for each in self._store.dams() if dam in (None, each.id)}
        return self.settings(), dams

    def _dam_study(self, dam: str, basis: "Basis", deciding: Deciding) -> "DamStudy":
        from damrisk.present.report.dam import DamStudy

        combine, guidelines = deciding.get("combine"), basis.settings.guidelines
        assessment = self.explain(dam, combine=combine, guidelines=guidelines)
        deciding = deciding | {"dams": dam}
        run = inputs = None
        if basis.trials and all_inputs(assessment.model):
            trials, seed = basis.trials, basis.seed
            with _running_trials():
                run = self.monte_carlo(
                    dam, trials=trials, seed=seed, combine=combine, guidelines=guidelines
                )
                inputs = sensitivity(assessment, trials, seed)
        return DamStudy(
            saved=self.load(dam),
            assessment=assessment,
            ways=self.compare_ways(dams=dam, combine=combine, guidelines=guidelines),
            history=self.history(dam),
            alternatives=self.rank_alternatives(**deciding),
            monte_carlo=run,
            inputs=inputs,
            investigations=self._investigations(basis, deciding) if run else None,
        )

    def _portfolio_study(
        self, basis: "Basis", top: int, details: int, deciding: Deciding
    ) -> "PortfolioStudy":
        from damrisk.present.report.findings import leading_figure
        from damrisk.present.report.portfolio import PortfolioStudy

        combine, guidelines = deciding.get("combine"), basis.settings.guidelines
        asked: Asking = {"combine": combine, "guidelines": guidelines}
        asked |= {"where": deciding.get("where"), "dams": deciding.get("dams")}
        asked["above"] = deciding.get("above", False)
        alternatives = self.rank_alternatives(**deciding)
        totals = self.totals(**asked)
        if totals.risk is None:
            raise DamriskError(
                "There is no dam with a result to report on. Import a model or a register, "
                "or widen the filters."
            )
        asked["by"] = leading_figure(totals.risk)
        dams = self.rank_dams(unassessed=False, show=("latitude", "longitude"), **asked)
        judged = list(dams.loc[dams["afp"].notna(), "dam"])
        worst = [
            self.explain(dam, combine=combine, guidelines=guidelines)
            for dam in judged[: max(_CURVES, details)]
        ]
        # Asked of PFMs, `above` would choose those that are above by themselves.
        within: Asking = asked | {"above": False, "dams": judged} if asked["above"] else asked
        centers = self.rank_centers(**asked)
        trials, seed = basis.trials, basis.seed
        with _running_trials():
            run = self.uncertainty(trials=trials, seed=seed, **asked) if trials else None
        return PortfolioStudy(
            top=top,
            totals=totals,
            risk=totals.risk,
            dams=dams,
            pfms=self.rank_pfms(**within),
            groups=self.rank_groups("both", **within),
            centers=centers,
            threats={name: self.threats(name, **within) for name in centers["center"][:_CENTERS]},
            worst=worst[:_CURVES],
            detailed=worst[:details],
            alternatives=alternatives,
            sequence=self.sequence(**deciding),
            monte_carlo=run,
            investigations=self._investigations(basis, deciding) if trials else None,
        )

    def _investigations(self, basis: "Basis", deciding: Deciding) -> "pd.DataFrame":
        """With the report's trials, as far as this method's own limits allow."""
        trials = min(max(basis.trials, investigations.FEWEST_TRIALS), investigations.MOST_TRIALS)
        with _running_trials():
            return self.rank_investigations(trials=trials, seed=basis.seed, **deciding)


@contextmanager
def _running_trials() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        way_out = "For a report with point estimates only, give --trials 0."
        raise advised(error.problems, way_out) from None
