"""`Portfolio`: its keywords and their documentation. Each job is done by a module beside this."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Self

from damrisk.arguments import GuidelineChoice, author_or_user, overridden, several
from damrisk.intake.finding import Source
from damrisk.intake.saving import ImportReport
from damrisk.one_dam.reading import ModelSource
from damrisk.portfolio import (
    decisions,
    explaining,
    exporting,
    history,
    importing,
    lookups,
    uncertainty,
)
from damrisk.portfolio.connection import Connection, Progress
from damrisk.portfolio.decisions import Named
from damrisk.portfolio.questions import Where, asking, deciding
from damrisk.portfolio.rankings import dams as dam_rankings
from damrisk.portfolio.rankings import parts as part_rankings
from damrisk.present.frames import frame
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.decisions import BudgetPlan, PrioritySequence
from damrisk.present.results.diff import Diff
from damrisk.present.results.monte_carlo import MonteCarlo
from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo
from damrisk.present.results.totals import Totals
from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.decisions.plan import TIME_LIMIT
from engine.errors import DamriskError
from engine.model.dam import Dam, Status
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS
from graphstore import Grouping, SavedDam, SaveReport, open_store
from graphstore.ranking.rows import Scalar

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Portfolio:
    """An agency's dams, in a file or in Neo4j. Close it, or use it in a `with` block."""

    def __init__(
        self,
        address: str | os.PathLike[str] = "portfolio.db",
        *,
        create: bool = False,
        read_only: bool = False,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        if workers is not None and workers < 1:
            raise DamriskError(f"The number of workers must be 1 or more, not {workers}.")
        store = open_store(address, create=create, read_only=read_only)
        self._connection = Connection(store, workers, progress)
        self.address = store.address
        self.read_only = read_only

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address!r})"

    # The portfolio

    def token(self) -> str:
        """Cheap to read, and changes whenever any answer could: a key for caches."""
        return self._connection.store.token()

    def is_empty(self) -> bool:
        """Whether it has no dam, no history and no inventory."""
        return self._connection.store.is_empty()

    def settings(self) -> Settings:
        return self._connection.store.settings()

    def change_settings(
        self,
        *,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
    ) -> Settings:
        """Store the settings that are given, and return them all."""
        changed = overridden(
            self.settings(),
            combine=combine,
            guidelines=guidelines,
            discount_rate=discount_rate,
            vsl=vsl,
        )
        self._connection.store.save_settings(changed)
        return changed

    def copy_to(self, address: str | os.PathLike[str]) -> SaveReport:
        """Copy settings, dams, history and inventory into a new or empty store: a backup."""
        with open_store(address, create=True) as target:
            return self._connection.store.copy_to(target, self._connection.reporter("Copying"))

    # Models in and out

    def import_files(
        self,
        *sources: Source,
        author: str | None = None,
        note: str = "",
        dry_run: bool = False,
        columns: Mapping[str, str] | None = None,
        owners: str | Iterable[str] = (),
        states: str | Iterable[str] = (),
        replace_trees: bool = False,
    ) -> ImportReport:
        """Import files, folders and `Upload`s: all of them, or none.

        Raises `InputError` with all the problems of all the files. `columns` maps a sheet's own
        headers to ours; `owners` and `states` filter an inventory; `replace_trees` lets a register
        replace a dam's detailed model.
        """
        return importing.import_files(
            self._connection, sources, author, note, dry_run, columns, owners, states, replace_trees
        )

    def save(
        self,
        model: ModelSource,
        *,
        based_on: int | None = None,
        author: str | None = None,
        note: str = "",
    ) -> int:
        """Save one model, and return the dam's revision.

        `based_on` is the revision that the model was edited from, or 0 for a new dam. If the dam
        has been saved since, this raises `ConflictError` and saves nothing.
        """
        return importing.save(self._connection, model, based_on, author, note)

    def fill_with_demo(self, fictional: int = 24) -> None:
        """Make this the demonstration: Success Dam and so many fictional dams, and no others.

        A portfolio that holds anything but an earlier demonstration is refused.
        """
        importing.fill_with_demo(self._connection, fictional)

    def dams(self) -> pd.DataFrame:
        """The dams that have a model, by id."""
        rows = ({"dam": dam.id, **vars(dam)} for dam in self._connection.store.dams())
        return frame(rows, ("dam", "name", "revision"))

    def load(self, dam: str) -> SavedDam:
        """A dam's model with its revision, which `save` takes back as `based_on`."""
        return self._connection.store.load(dam)

    def model_files(self, dams: str | Iterable[str] | None = None) -> Iterator[tuple[str, bytes]]:
        """The name and contents of each dam's file: the same bytes from any store."""
        return exporting.model_files(self._connection, dams)

    def export(
        self,
        folder: str | os.PathLike[str],
        dams: str | Iterable[str] | None = None,
        *,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write a model file for each dam, and return their paths.

        An earlier export is replaced. A file with edits or comments of its own is replaced only
        with `overwrite`.
        """
        return exporting.export(self._connection, folder, dams, overwrite)

    # History

    def history(self, dam: str) -> pd.DataFrame:
        """Oldest first, with the risk as it was saved, and its ratio to the revision before."""
        return history.revisions(self._connection, dam)

    def load_revision(self, dam: str, revision: int | None = None) -> Dam:
        """The model at a revision; by default the last one saved, even of a removed dam."""
        return self._connection.store.load_revision(dam, revision)

    def diff(
        self,
        dam: str,
        before: int | None = None,
        after: int | ModelSource | None = None,
        *,
        combine: Combine | None = None,
    ) -> Diff:
        """What differs between two revisions, by default the last two, and how the risk moves.

        `after` may also be a model that is not saved: `before` is then the latest by default.
        """
        return history.diff(self._connection, dam, before, after, combine)

    def restore(
        self, dam: str, revision: int | None = None, *, author: str | None = None, note: str = ""
    ) -> int:
        """Save an earlier revision again, and return the new number. Nothing is taken back.

        With no revision, a removed dam comes back as it last was.
        """
        return history.restore(self._connection, dam, revision, author, note)

    def remove(
        self, dams: str | Iterable[str], *, author: str | None = None, note: str = ""
    ) -> None:
        """Take dams out of the portfolio. Their history stays, so `restore` brings them back.

        A dam that has no model is taken out of the inventory, until that is imported again.
        """
        self._connection.store.remove(several(dams), author=author_or_user(author), note=note)

    def removed(self) -> pd.DataFrame:
        """The dams that are out of the portfolio, each with the revision that removed it."""
        return history.removed(self._connection)

    # One dam

    def explain(
        self,
        dam: str,
        *,
        revision: int | None = None,
        combine: Combine | None = None,
        joint: Joint | None = None,
        dependence: Dependence | None = None,
        intervention: bool = True,
        alternatives: str | Iterable[str] = (),
        guidelines: GuidelineChoice | None = None,
    ) -> Assessment:
        """Like `damrisk.run`, for a stored dam and with the portfolio's settings."""
        return explaining.explain(
            self._connection,
            dam,
            revision,
            combine,
            joint,
            dependence,
            intervention,
            alternatives,
            guidelines,
        )

    def pathways(
        self,
        dam: str,
        *,
        top: int | None = None,
        revision: int | None = None,
        combine: Combine | None = None,
        joint: Joint | None = None,
        dependence: Dependence | None = None,
        intervention: bool = True,
        alternatives: str | Iterable[str] = (),
    ) -> pd.DataFrame:
        """Every pathway of a stored dam, worst first, with the factors of its probability.

        Parameters
        ----------
        dam
            The dam's id.
        top
            Only so many: the head of the whole list, found quickly on a tree of any size.
        revision, combine, joint, dependence, intervention, alternatives
            As for `explain`, whose figures the pathways add up to.

        Returns
        -------
        pandas.DataFrame
            As from `damrisk.pathways`: a row for each pathway, with `tree`, `states`, `pfm`,
            `probability`, `life_loss`, `damage` and `factors` among its columns.

        Examples
        --------
        >>> portfolio.pathways("cedar", top=10)[["pfm", "states", "annual_life_loss"]]
        """
        return explaining.pathways(
            self._connection,
            dam,
            top,
            revision,
            combine,
            joint,
            dependence,
            intervention,
            alternatives,
        )

    def graph(self, dam: str, *, revision: int | None = None) -> nx.MultiDiGraph[int]:
        """A dam's stored subgraph: the same from either store, and yours to change.

        Parameters
        ----------
        dam
            The dam's id.
        revision
            An earlier revision, in place of the present one.

        Returns
        -------
        networkx.MultiDiGraph
            Nodes are numbers, and 0 is the dam. Each node has a `label`, each edge a `type`, and
            both a map of `properties`, as the manual's page on the graph lists them.

        Examples
        --------
        >>> graph = portfolio.graph("cedar")
        >>> [node["properties"]["id"] for node in graph.nodes.values() if node["label"] == "PFM"]
        """
        return explaining.graph(self._connection, dam, revision)

    def monte_carlo(
        self,
        dam: str,
        *,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
    ) -> MonteCarlo:
        """One dam's Monte Carlo results, with its f-N clouds and F-N bands. They are stored."""
        return uncertainty.monte_carlo(self._connection, dam, trials, seed, combine, guidelines)

    # Rankings

    def rank_dams(
        self,
        *,
        unassessed: bool = True,
        show: str | Iterable[str] = (),
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Dams, worst first, then those with no model. `show` adds attributes as columns."""
        return dam_rankings.rank_dams(self._connection, asking(locals()), unassessed, show)

    def rank_pfms(
        self,
        *,
        dominant: bool = False,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Failure modes, worst first. `dominant` keeps the few that make up 80% of the figure."""
        return part_rankings.rank_pfms(self._connection, asking(locals()), dominant)

    def rank_groups(
        self,
        group: Grouping = "category",
        *,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Failure modes added up by `category`, by `loading`, or by `both`."""
        return part_rankings.rank_groups(self._connection, asking(locals()), group)

    def rank_centers(
        self,
        *,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """The places downstream, by the risk that each bears from all dams."""
        return part_rankings.rank_centers(self._connection, asking(locals()))

    def threats(
        self,
        center: str,
        *,
        pfms: bool = False,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """The dams that threaten a center, or their PFMs, with the risk that it bears from each."""
        return part_rankings.threats(self._connection, asking(locals()), center, pfms)

    def compare_ways(
        self,
        *,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Each dam under the four ways of combining, and whether its rank or standing changes."""
        return dam_rankings.compare_ways(self._connection, asking(locals()))

    def totals(
        self,
        *,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> Totals:
        """Counts and total risk of all the dams that pass the filters, whatever `top` is."""
        return dam_rankings.totals(self._connection, asking(locals()))

    def uncertainty(
        self,
        *,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        scheduler: str | None = None,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> PortfolioMonteCarlo:
        """Monte Carlo for every dam that passes the filters, with their total and ranges of rank.

        Results are stored, so only new and changed dams are run. `scheduler` is the address of
        a Dask cluster to run them on.
        """
        return uncertainty.uncertainty(self._connection, asking(locals()), trials, seed, scheduler)

    # Decisions and reports

    def rank_alternatives(
        self,
        *,
        by: str = "csls",
        top: int | None = None,
        trials: int | None = None,
        seed: int = DEFAULT_SEED,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Each alternative, with those it requires, against its dam as it is. Best first.

        `by` is `csls`, `acsls`, `ewacsls`, `benefit_cost` or `disproportionality`. With `trials`,
        the chance of ending below the guidelines is added.
        """
        return decisions.rank_alternatives(
            self._connection, deciding(locals()), by, top, trials, seed
        )

    def sequence(
        self,
        *,
        by: str = "csls",
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> PrioritySequence:
        """The best alternative first, again and again, measured with the earlier ones built."""
        return decisions.sequence(self._connection, deciding(locals()), by)

    def plan(
        self,
        budget: float | str,
        *,
        by: str = "annual_life_loss",
        force_in: str | Iterable[Named] = (),
        force_out: str | Iterable[Named] = (),
        guidelines_first: bool = False,
        time_limit: float = TIME_LIMIT,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> BudgetPlan:
        """The alternatives that leave the least of a figure, for a capital budget such as "$12M".

        With `guidelines_first`, money goes first to the dams that lie above a guideline.
        `time_limit` is the seconds that the solver may take, once the dams are evaluated.
        """
        return decisions.plan(
            self._connection,
            deciding(locals()),
            budget,
            by,
            force_in,
            force_out,
            guidelines_first,
            time_limit,
        )

    def rank_investigations(
        self,
        *,
        by: str = "value_per_year",
        top: int | None = None,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Investigations, best first; and the inputs of dams that lack those or alternatives.

        `by` is `value_per_year`, `net_value`, `chance_crosses_guideline` or `share_of_variance`.
        """
        return decisions.rank_investigations(
            self._connection, deciding(locals()), by, top, trials, seed
        )

    def report(
        self,
        dam: str | None = None,
        *,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        top: int = 25,
        details: int = 3,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> str:
        """One HTML file's text, on a dam or else on all that pass the filters. Save it as UTF-8.

        With 0 `trials` it has only point estimates. A portfolio's report holds the `top` rows of
        its longer tables, and the trees and inputs of the worst `details` dams.
        """
        # It loads plotly, which no other question needs.
        from damrisk.portfolio import reports

        return reports.report(self._connection, deciding(locals()), dam, trials, seed, top, details)

    # Lookups

    def inventory(
        self,
        *,
        by: str = "annual_life_loss",
        top: int | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        loading: str | Iterable[str] | None = None,
        above: bool = False,
    ) -> pd.DataFrame:
        """Every dam that passes the filters, with or without a model, and all its attributes."""
        return lookups.inventory(self._connection, asking(locals()))

    def attribute_names(self, *, unassessed: bool = True) -> list[str]:
        """What `where` can filter by."""
        return self._connection.store.attribute_names(unassessed=unassessed)

    def attribute_values(self, name: str, *, unassessed: bool = True) -> list[Scalar]:
        return self._connection.store.attribute_values(name, unassessed=unassessed)

    def query(self, text: str, *, seconds: float = 30.0) -> pd.DataFrame:
        """Run your own read-only query: Cypher on Neo4j, SQL on a file."""
        return lookups.query(self._connection, text, seconds)
