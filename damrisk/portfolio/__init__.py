"""`Portfolio`: its keywords and their documentation. Each job is done by a module beside this."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from damrisk.arguments import (
    Day,
    GuidelineChoice,
    author_or_user,
    chosen_guidelines,
    day,
    overridden,
    several,
)
from damrisk.intake.finding import Source
from damrisk.intake.reading import ScaleChoice, scale_of
from damrisk.intake.report import ImportReport
from damrisk.one_dam.reading import ModelSource
from damrisk.one_dam.running import run_options
from damrisk.portfolio import (
    decisions,
    demonstration,
    explaining,
    exporting,
    history,
    importing,
    investigations,
    lookups,
    plan_actions,
    saved_plans,
    together,
    uncertainty,
    upkeep,
)
from damrisk.portfolio.connection import Connection, Progress
from damrisk.portfolio.decisions import Named
from damrisk.portfolio.program import actions, changes, keeping, reviews, trend
from damrisk.portfolio.questions import Where, asking, deciding, tracking
from damrisk.portfolio.rankings import dams as dam_rankings
from damrisk.portfolio.rankings import parts as part_rankings
from damrisk.portfolio.rivers import cascades, links
from damrisk.portfolio.rivers import threats as river_threats
from damrisk.portfolio.upkeep import Salvage
from damrisk.present.display.frames import frame
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.decisions import BudgetPlan, PrioritySequence
from damrisk.present.results.diff import Diff
from damrisk.present.results.investigations import InvestigationPlan
from damrisk.present.results.monte_carlo import MonteCarlo
from damrisk.present.results.origin import Planned
from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo
from damrisk.present.results.rivers import River
from damrisk.present.results.saved_plans import PlanComparison, SavedPlan
from damrisk.present.results.together import Together
from damrisk.present.results.totals import Totals
from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.decisions.plan import TIME_LIMIT
from engine.errors import DamriskError
from engine.model.dam import Dam, Status
from engine.settings import Estimate, Settings
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS
from graphstore import Grouping, SavedDam, SaveReport, copy_store, open_store
from graphstore.ranking_rows import Scalar

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class Portfolio:
    """An agency's dams, in a file or in Neo4j. Close it, or use it in a `with` block.

    A row of a ranking must pass every filter, and a filter with several values is passed by any one
    of them. A frame's ``attrs["notes"]`` says how its figures were made, and ``attrs["warnings"]``
    what to beware of. The examples use the portfolio that `damrisk demo` makes.

    Parameters
    ----------
    address
        A file, or an address such as ``neo4j://host:7687/database``.
    create
        Make an empty portfolio where there is none.
    read_only
        Refuse every change, with `ReadOnlyError`.
    workers
        The most processes for long work. By default one for each core.
    progress
        Called during long work with the task's name, how much is done, and the total.

    Attributes
    ----------
    address
        Fit to show: it holds no password.
    read_only
        As it was opened.

    Raises
    ------
    NoPortfolioError
        If there is none at the address, and `create` is not set.

    Examples
    --------
    >>> with damrisk.Portfolio("portfolio.db") as ours:
    ...     worst = ours.rank_dams(top=10)
    """

    address: str
    read_only: bool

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
        """Let go of the file or the connection."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address!r})"

    # The portfolio

    def token(self) -> str:
        """A text that is cheap to read, and changes whenever any answer could: a key for caches."""
        return self._connection.store.token()

    def is_empty(self) -> bool:
        """Whether it has no dam, no history and no inventory."""
        return self._connection.store.is_empty()

    def settings(self) -> Settings:
        """The stored `Settings`, which apply wherever a call does not choose otherwise."""
        return self._connection.store.settings()

    def change_settings(
        self,
        *,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        disproportion: float | None = None,
        estimate: Estimate | None = None,
        scale: ScaleChoice | None = None,
    ) -> Settings:
        """Store the settings that are given, and keep the others.

        Parameters
        ----------
        combine
            One of `COMBINES`, for dams whose model names no way.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life.
        disproportion
            How many times a life lost above the guideline for ALL counts, in valuing
            investigations: 1 or more.
        estimate
            What rankings go by: "point" estimates, or the Monte Carlo "mean".
        scale
            A file of categories, or a `CategoryScale`, for later imports. Stored dams keep their
            figures until their register is imported again.

        Returns
        -------
        Settings
            All of them, as they now are.

        Examples
        --------
        >>> settings = portfolio.change_settings(guidelines="usace", discount_rate=0.025)
        """
        change = partial(
            overridden,
            combine=combine,
            guidelines=None if guidelines is None else chosen_guidelines(guidelines),
            discount_rate=discount_rate,
            vsl=vsl,
            disproportion=disproportion,
            estimate=estimate,
            scale=scale_of(scale),
        )
        return self._connection.store.change_settings(change)

    def copy_to(self, address: str | os.PathLike[str]) -> SaveReport:
        """Copy settings, dams, history, records and inventory into another store: a backup.

        Parameters
        ----------
        address
            A file or a Neo4j address, new or empty.

        Returns
        -------
        SaveReport
            What was copied.

        Examples
        --------
        >>> copied = portfolio.copy_to("backup.db")
        """
        connection = self._connection
        return copy_store(connection.store.contents, address, connection.reporter("Copying"))

    def verify(self) -> pd.DataFrame:
        """Check the whole store for damage. It needs no right to write.

        Returns
        -------
        DataFrame
            A row for each `problem`, with its `dam` and `part`. It is empty if all is sound.

        Examples
        --------
        >>> sound = portfolio.verify().empty
        """
        return upkeep.verify(self._connection)

    def salvage(self, address: str | os.PathLike[str]) -> Salvage:
        """Copy what is sound in a damaged portfolio into another store. This one is not changed.

        Parameters
        ----------
        address
            A file or a Neo4j address, new or empty.

        Returns
        -------
        Salvage
            What was copied, and what was left behind.

        Raises
        ------
        DamagedError
            If nothing can be read.

        Examples
        --------
        >>> lost = portfolio.salvage("rescued.db").left_behind
        """
        return upkeep.salvage(self._connection, address)

    def upgrade(self) -> bool:
        """Bring a portfolio of an older damrisk to this one's format, and renew its results.

        Saving any change upgrades it too; a question never does. Older releases then refuse it.

        Returns
        -------
        bool
            Whether it had an older format.
        """
        return self._connection.upgrade()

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
        batch: int | None = None,
        scale: ScaleChoice | None = None,
        date: Day | None = None,
    ) -> ImportReport:
        """Import files: all of them, or none.

        Parameters
        ----------
        *sources
            Models, registers, actions, reviews and inventories: files, folders, patterns or
            `Upload`s.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.
        dry_run
            Only say what would change.
        columns
            A sheet's own headers, each with the name of ours that it stands for.
        owners, states
            Take only these owners' or states' dams from an inventory.
        replace_trees
            Let a register replace a dam's detailed model.
        batch
            Commit so many dams at a time, for a server with little memory. Each dam is whole, but a
            failure leaves the earlier batches saved.
        scale
            What a register's categories stand for: a `CategoryScale`, or its file. By default it is
            the portfolio's. A portfolio that has none keeps this one.
        date
            The day of the assessments, by default today. One that is older than its dam's latest
            only joins the history.

        Returns
        -------
        ImportReport
            What was added, changed and left unchanged.

        Raises
        ------
        InputError
            With all the problems of all the files.

        Examples
        --------
        >>> changes = portfolio.import_files("dam.yaml", dry_run=True).table()
        """
        return importing.import_files(
            self._connection,
            sources,
            author,
            note,
            dry_run,
            columns,
            owners,
            states,
            replace_trees,
            batch,
            scale,
            date,
        )

    def save(
        self,
        model: ModelSource,
        *,
        based_on: int | None = None,
        author: str | None = None,
        note: str = "",
        date: Day | None = None,
    ) -> int:
        """Save one model, as a new revision if it differs.

        Actions follow its PFMs. The "damrisk" logger warns of one whose PFM has gone.

        Parameters
        ----------
        model
            A file, an `Upload`, the maps and lists that a file would hold, or a `Dam`.
        based_on
            The revision that it was edited from, or 0 for a new dam. By default this is not
            checked.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.
        date
            The day of the assessment, by default today. One that is older than the dam's latest
            only joins the history.

        Returns
        -------
        int
            The dam's revision.

        Raises
        ------
        InputError
            With all the problems of the model.
        ConflictError
            If the dam has been saved since `based_on`. Nothing is saved.

        Examples
        --------
        >>> saved = portfolio.load("FD0001")
        >>> draft = saved.dam.to_document() | {"name": "Alder Dam (fictional)"}
        >>> revision = portfolio.save(draft, based_on=saved.revision, note="Renamed")
        """
        return importing.save(self._connection, model, based_on, author, note, date)

    def fill_with_demo(self, fictional: int = 24) -> None:
        """Make this the demonstration: Success Dam and some fictional dams, and no others.

        Parameters
        ----------
        fictional
            How many fictional dams.

        Raises
        ------
        DamriskError
            If it holds anything but an earlier demonstration.
        """
        demonstration.fill_with_demo(self._connection, fictional)

    def dams(self) -> pd.DataFrame:
        """The dams that have a model.

        Returns
        -------
        DataFrame
            `dam`, `name` and `revision`, in the order of the ids.
        """
        rows = ({"dam": dam.id, **vars(dam)} for dam in self._connection.store.dams())
        return frame(rows, ("dam", "name", "revision"))

    def load(self, dam: str) -> SavedDam:
        """A dam's present model.

        Parameters
        ----------
        dam
            The dam's id.

        Returns
        -------
        SavedDam
            The model with its revision, which `save` takes back as `based_on`.

        Raises
        ------
        NotFoundError
            If there is no such dam.

        Examples
        --------
        >>> modes = portfolio.load("FD0001").dam.pfms
        """
        return self._connection.store.load(dam)

    def model_files(self, dams: str | Iterable[str] | None = None) -> Iterator[tuple[str, bytes]]:
        """Each dam's model file, in memory: the same bytes from any store.

        Parameters
        ----------
        dams
            The ids of the dams. By default all.

        Yields
        ------
        tuple of str and bytes
            The file's name and its contents.

        Examples
        --------
        >>> files = dict(portfolio.model_files())
        """
        return exporting.model_files(self._connection, dams)

    def export(
        self,
        folder: str | os.PathLike[str],
        dams: str | Iterable[str] | None = None,
        *,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write a model file for each dam. An earlier export is replaced.

        Unless `dams` are chosen, any links between them are written too, as links.csv.

        Parameters
        ----------
        folder
            Where to write. It is made if need be.
        dams
            The ids of the dams. By default all.
        overwrite
            Also replace files that have edits or comments of their own.

        Returns
        -------
        list of Path
            The model files.

        Examples
        --------
        >>> files = portfolio.export("models")
        """
        return exporting.export(self._connection, folder, dams, overwrite)

    # History

    def history(self, dam: str) -> pd.DataFrame:
        """A dam's revisions in the order of saving, each with its risk as it then was.

        Parameters
        ----------
        dam
            The dam's id.

        Returns
        -------
        DataFrame
            `dam`, `revision`, `name`, `time`, `author`, `note`, `change`, `combine`, `afp`,
            `annual_life_loss`, `annual_damage`, `n`, each figure's `..._ratio` to the assessment
            before, the `date` of assessment, whether it is `in_force`, and `from_categories`.

        Raises
        ------
        NotFoundError
            If there is no such dam.

        Examples
        --------
        >>> revisions = portfolio.history("FD0001")
        """
        return history.revisions(self._connection, dam)

    def load_revision(self, dam: str, revision: int | None = None) -> Dam:
        """A dam's model as it once was.

        Parameters
        ----------
        dam
            The dam's id.
        revision
            By default the last in force, even of a removed dam.

        Returns
        -------
        Dam
            The model.

        Raises
        ------
        NotFoundError
            If there is no such dam or revision.

        Examples
        --------
        >>> first = portfolio.load_revision("FD0001", 1)
        """
        return self._connection.store.load_revision(dam, revision)

    def diff(
        self,
        dam: str,
        before: int | None = None,
        after: int | ModelSource | None = None,
        *,
        combine: Combine | None = None,
    ) -> Diff:
        """What differs between two versions of a dam, and how the risk moves.

        Parameters
        ----------
        dam
            The dam's id.
        before
            A revision. By default the one before `after`.
        after
            A revision, by default the latest; or a model that is not saved.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.

        Returns
        -------
        Diff
            Tables of the inputs, the dam's risk and its PFMs.

        Raises
        ------
        NotFoundError
            If there is no such dam or revision.

        Examples
        --------
        >>> draft = portfolio.load("FD0001").dam.to_document() | {"combine": "sum"}
        >>> moved = portfolio.diff("FD0001", after=draft).risk
        """
        return history.diff(self._connection, dam, before, after, combine)

    def restore(
        self, dam: str, revision: int | None = None, *, author: str | None = None, note: str = ""
    ) -> int:
        """Save an earlier revision again. Nothing is taken out of the history.

        Parameters
        ----------
        dam
            The dam's id.
        revision
            Needed unless the dam is removed, which by default comes back as it last was.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.

        Returns
        -------
        int
            The dam's new revision.

        Raises
        ------
        NotFoundError
            If there is no such dam or revision.

        Examples
        --------
        >>> revision = portfolio.restore("FD0001", 1, note="The survey was wrong")
        """
        return history.restore(self._connection, dam, revision, author, note)

    def rename(self, old: str, new: str, *, author: str | None = None, note: str = "") -> int:
        """Give a dam another id, as a new revision. Its history and records go with it.

        It then joins the inventory's row with that id. The center "Downstream of" the old id, which
        a register gives to rows that name none, is renamed too.

        Parameters
        ----------
        old, new
            The dam's id, and the one that it is to have. They may differ in letter case alone.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.

        Returns
        -------
        int
            The dam's revision.

        Raises
        ------
        NotFoundError
            If there is no such dam.
        StoreError
            If another dam has the new id in any letter case, even a dam that was removed.

        Examples
        --------
        >>> revision = portfolio.rename("FD0001", "XX00001", note="Its id in the inventory")
        >>> revision = portfolio.rename("XX00001", "FD0001")
        """
        return history.rename(self._connection, old, new, author, note)

    def remove(
        self,
        dams: str | Iterable[str],
        *,
        date: Day | None = None,
        author: str | None = None,
        note: str = "",
    ) -> None:
        """Take dams out of the portfolio. Their history stays, so `restore` brings them back.

        A dam that has no model is taken out of the inventory, until that is imported again.

        Parameters
        ----------
        dams
            Their ids.
        date
            The day on which they left, for the trend. By default today.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.

        Examples
        --------
        >>> portfolio.remove("FD0002", note="Decommissioned")
        """
        left = None if date is None else day(date)
        self._connection.store.remove(
            several(dams), author=author_or_user(author), note=note, day=left
        )

    def redate(
        self,
        old: Day,
        new: Day,
        *,
        dams: str | Iterable[str] | None = None,
        revision: int | None = None,
        author: str | None = None,
    ) -> pd.DataFrame:
        """Correct the date of assessments, as after an import that gave none.

        Each dam's revision with the latest date is then in force. Its note keeps the correction.

        Parameters
        ----------
        old, new
            The date that they have, and the one that they should have.
        dams, revision
            Only at these dams, by default all; and only this revision of one dam.
        author
            Who makes the change, by default the logged-in user.

        Returns
        -------
        DataFrame
            A row for each revision: `dam`, `name`, `revision`, `date` and `in_force`.

        Examples
        --------
        >>> wrong = portfolio.history("FD0001")["date"].iloc[-1]
        >>> corrected = portfolio.redate(wrong, "2024-03-01", dams="FD0001")
        """
        return history.redate(self._connection, day(old), day(new), several(dams), revision, author)

    def removed(self) -> pd.DataFrame:
        """The dams that are out of the portfolio, each with the revision that removed it.

        Returns
        -------
        DataFrame
            `dam`, `revision`, `name`, `time`, `author`, `note` and `date`.
        """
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
        scenario: str | None = None,
        guidelines: GuidelineChoice | None = None,
        tail: float | str | None = None,
    ) -> Assessment:
        """A stored dam's point estimate: `damrisk.run`, with the portfolio's settings.

        Parameters
        ----------
        dam
            The dam's id.
        revision
            By default the latest.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        joint
            Under enumeration, the loss when several PFMs fail: "max", "sum", "mean" or "min". By
            default the model's.
        dependence
            Among PFMs: "independent", "positive", "negative", or a correlation from 0 to 1. By
            default that of each failure step, or of the model.
        intervention
            False takes every intervention to be absent.
        alternatives
            The ids of alternatives to take as built.
        scenario
            The id of a scenario to run in place of the dam as it is. Alternatives are built in it.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        tail
            An annual probability, such as 0.01 or "1%": also give the value at risk there, and the
            mean loss beyond it.

        Returns
        -------
        Assessment
            The figures, and the tables that explain them.

        Raises
        ------
        NotFoundError
            If there is no such dam or revision.

        Examples
        --------
        >>> modes = portfolio.explain("FD0001", intervention=False).table("pfms")
        """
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
            scenario,
            tail,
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
        scenario: str | None = None,
        guidelines: GuidelineChoice | None = None,
    ) -> pd.DataFrame:
        """Every pathway of a stored dam, worst first, with the factors of its probability.

        Parameters
        ----------
        dam
            The dam's id.
        top
            Only so many: the head of the whole list, found quickly on a tree of any size.
        revision, combine, joint, dependence, intervention, alternatives, scenario
            As for `explain`, whose figures the pathways add up to.
        guidelines
            What the warnings are judged by. By default the portfolio's.

        Returns
        -------
        pandas.DataFrame
            As from `damrisk.pathways`: a row for each pathway, with `tree`, `states`, `pfm`,
            `probability`, `life_loss`, `damage` and `factors` among its columns.

        Examples
        --------
        >>> portfolio.pathways("FD0001", top=10)[["pfm", "states", "annual_life_loss"]]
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
            guidelines,
            scenario,
        )

    def scenarios(
        self,
        dam: str,
        *,
        revision: int | None = None,
        combine: Combine | None = None,
        joint: Joint | None = None,
        dependence: Dependence | None = None,
        intervention: bool = True,
        alternatives: str | Iterable[str] = (),
        scenario: str | None = None,
        guidelines: GuidelineChoice | None = None,
        trials: int | None = None,
        seed: int = DEFAULT_SEED,
    ) -> pd.DataFrame:
        """A stored dam as it is, and in each of its scenarios.

        Parameters
        ----------
        dam
            The dam's id.
        revision, combine, joint, dependence, intervention, alternatives, guidelines
            As for `explain`. They hold for the base and for every scenario.
        scenario
            Only this one, beside the base.
        trials, seed
            Add so many Monte Carlo trials of each, with this seed.

        Returns
        -------
        pandas.DataFrame
            As from `damrisk.scenarios`: the base and then each `scenario`, with its figures and
            each one's `..._change` and `..._share_removed`.

        Examples
        --------
        >>> portfolio.scenarios("FD0001")[["name", "afp", "afp_share_removed"]]
        """
        options = run_options(combine, joint, dependence, intervention, alternatives, scenario)
        return explaining.scenarios(
            self._connection, dam, revision, options, guidelines, trials, seed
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
        >>> graph = portfolio.graph("FD0001")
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
        """Carry a stored dam's uncertain inputs through its model. The run is kept for next time.

        Parameters
        ----------
        dam
            The dam's id.
        trials, seed
            How many Latin hypercube trials to run for a dam, and the seed that makes them
            repeatable.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.

        Returns
        -------
        MonteCarlo
            Means and percentiles, f-N clouds and F-N bands.

        Raises
        ------
        NotFoundError
            If there is no such dam.

        Examples
        --------
        >>> spread = portfolio.monte_carlo("FD0001", trials=200).table("spread")
        """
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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """Dams, worst first.

        Parameters
        ----------
        unassessed
            End with the dams that have no model. Their figures are missing, not zero.
        show
            Attributes to add as columns.
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM, as in ``loading="flood"``. The whole dam is counted.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `name`, `afp`, `annual_life_loss`, `annual_damage`, `n`,
            `individual_risk`, `above_guideline`, `lines_above`, `guideline_ratio`,
            `special_scrutiny`, `standing_uncertain`, `doubts`, `assessed`, `combine`, `revision`,
            `unavailable`, `life_loss_coverage`, `damage_coverage`, `estimate`, `from_categories`
            and `warnings`.

        Examples
        --------
        >>> worst = portfolio.rank_dams(top=10, show="owner")
        """
        return dam_rankings.rank_dams(
            self._connection.on(as_of, scenario), asking(locals()), unassessed, show
        )

    def rank_pfms(
        self,
        *,
        dominant: bool = False,
        confidence: str | Iterable[str] | None = None,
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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """Failure modes, worst first.

        Parameters
        ----------
        dominant
            Keep the few that make up 80% of the figure.
        confidence
            Only PFMs whose estimate has this confidence: "low", "moderate" or "high".
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only such PFMs, as in ``status="active"`` or ``loading=["flood", "seismic"]``.
        above
            Only PFMs that are above a guideline by themselves.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `dam_name`, `pfm`, `name`, `category`, `loading`, `status`, `afp`,
            `annual_life_loss`, `annual_damage`, `n`, `share_of_dam`, `share_of_portfolio`,
            `share_of_selection`, `cumulative_share`, `dominant`, `individual_risk`,
            `above_guideline`, `lines_above`, `guideline_ratio`, `special_scrutiny`,
            `standing_uncertain`, `doubts`, `combine`, `unavailable`, `life_loss_coverage`,
            `damage_coverage`, `estimate`, `ranked_by`, `from_categories`, `likelihood_category`,
            `life_loss_category`, `confidence`, `location`, `more_likely` and `less_likely`.

        Examples
        --------
        >>> worst = portfolio.rank_pfms(top=5, where={"dam_type": "earthfill"}, loading="flood")
        """
        return part_rankings.rank_pfms(
            self._connection.on(as_of, scenario), asking(locals()), dominant, confidence
        )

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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """Failure modes added up into groups, worst first.

        Parameters
        ----------
        group
            "category", "loading" or "both".
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only such PFMs, as in ``status="active"`` or ``loading=["flood", "seismic"]``.
        above
            Only PFMs that are above a guideline by themselves.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank`, `category` or `loading` or both, `dams`, `pfms`, `afp`, `annual_life_loss`,
            `annual_damage`, `n`, `share_of_portfolio`, `share_of_selection`, `cumulative_share` and
            `dams_unavailable`.

        Examples
        --------
        >>> loadings = portfolio.rank_groups("loading", by="afp")
        """
        return part_rankings.rank_groups(
            self._connection.on(as_of, scenario), asking(locals()), group
        )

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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """The places downstream, by the risk that each bears from all dams.

        Parameters
        ----------
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM, as in ``loading="flood"``. The whole dam is counted.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank`, `center`, `name`, `dams`, `afp`, `annual_life_loss`, `annual_damage`, `n`,
            `share_of_portfolio`, `share_of_selection`, `cumulative_share` and `dams_unavailable`.

        Examples
        --------
        >>> places = portfolio.rank_centers(by="damage")
        """
        return part_rankings.rank_centers(self._connection.on(as_of, scenario), asking(locals()))

    def threats(
        self,
        center: str,
        *,
        pfms: bool = False,
        upstream: bool = False,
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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """What threatens one place, with the risk that the place bears from each.

        Parameters
        ----------
        center
            The place, as `rank_centers` names it.
        pfms
            A row for each PFM, and not for each dam.
        upstream
            Follow the links, as `cascades` does: add the dams whose breach reaches the place
            through another's, and the columns `direct`, `through` and `could_be_higher`.
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM; with `pfms`, only such PFMs.
        above
            Only dams, or with `pfms` only PFMs, above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `name`, `afp`, `annual_life_loss`, `annual_damage`, `n`,
            `share_of_center` and `combine`. With `pfms`, also `dam_name`, `pfm` and `category`.

        Raises
        ------
        NotFoundError
            If no model names this center.

        Examples
        --------
        >>> modes = portfolio.threats("Tulare", pfms=True)
        """
        then, asked = self._connection.on(as_of, scenario), asking(locals())
        if upstream:
            return river_threats.threats(self._connection, then, asked, center, pfms)
        return part_rankings.threats(then, asked, center, pfms)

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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """Each dam under every way of combining, in the order of `rank_dams`.

        Parameters
        ----------
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM, as in ``loading="flood"``. The whole dam is counted.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `name` and `combine`; each figure, `rank` and `above_guideline` for each
            way, as in `afp_union`; the flags `rank_changes` and `standing_changes`; and each figure
            under the way in use.

        Examples
        --------
        >>> ways = portfolio.compare_ways(top=10)
        """
        return dam_rankings.compare_ways(self._connection.on(as_of, scenario), asking(locals()))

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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> Totals:
        """The counts and the total risk of all the dams that pass the filters.

        Parameters
        ----------
        by, top
            No effect. They are taken so that a ranking's keywords serve here too.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM, as in ``loading="flood"``. The whole dam is counted.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        Totals
            How many dams are assessed and above a guideline, and their risk.

        Examples
        --------
        >>> failures_a_year = portfolio.totals().risk.afp
        """
        return dam_rankings.totals(self._connection.on(as_of, scenario), asking(locals()))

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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> PortfolioMonteCarlo:
        """Monte Carlo for every dam that passes the filters, with their total and ranges of rank.

        Runs are kept, so only new and changed dams are run.

        Parameters
        ----------
        trials, seed
            How many Latin hypercube trials to run for a dam, and the seed that makes them
            repeatable.
        scheduler
            The address of a Dask cluster to run them on.
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows in the tables. The total is still that of all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM, as in ``loading="flood"``. The whole dam is counted.
        above
            Only dams above a guideline.
        estimate
            What `above` goes by: "point" or "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        PortfolioMonteCarlo
            Tables of the dams, their PFMs and the total.

        Examples
        --------
        >>> ranks = portfolio.uncertainty(trials=200, dams=["FD0001", "FD0002"]).table("dams")
        """
        return uncertainty.uncertainty(
            self._connection.on(as_of, scenario), asking(locals()), trials, seed, scheduler
        )

    def together(
        self,
        loading: str,
        *,
        correlation: float = 1.0,
        load: str | Iterable[str] | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        status: Status | Iterable[Status] | None = None,
        category: str | Iterable[str] | None = None,
        above: bool = False,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> Together:
        """The chance that several dams fail in one flood or earthquake, and their joint F-N curve.

        The figures are point estimates. A dam with no hazard curve is named and left out.

        Parameters
        ----------
        loading
            The trees' loading, such as "flood", which takes in "hydrologic" too.
        correlation
            Of the normal scores of the dams' loads, from 0 to 1. At 1 all meet the load of one AEP.
        load
            The name of the step that is the event's load, for trees that have several.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category
            Only dams that have such a PFM. All their PFMs under the loading are counted.
        above
            Only dams above a guideline.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario, in which each dam that has it is taken.

        Returns
        -------
        Together
            `any`, `two_or_more` and `fn_curve`, with the same for `independent` dams.

        Examples
        --------
        >>> both = portfolio.together("flood", dams=["FD0001", "FD0002"]).two_or_more
        """
        asked = tracking(locals()) | {"status": status, "category": category}
        then = self._connection.on(as_of, scenario)
        return together.together(then, loading, asked, correlation, several(load))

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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
    ) -> pd.DataFrame:
        """Each alternative, with those that it requires, against its dam as it is. Best first.

        Parameters
        ----------
        by
            "csls", "acsls", "ewacsls", "benefit_cost" or "disproportionality".
        top
            Keep only so many rows, from the top. By default all.
        trials, seed
            With `trials`, the chance of being below the guidelines is added, by Monte Carlo.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `dam_name`, `alternative`, `name`, `includes`, `cost`, `annual_cost`,
            `annualized_cost`, each choice of `by`, `annual_benefit`, `lines_above_after`, `raises`
            and `estimate`. As `..._before` and `..._after`: each figure, each coverage,
            `above_guideline`, `standing_uncertain` and `doubts`. `could_be_lower` and
            `could_be_higher` list the measures that are only bounds, for want of a loss.
            `gain` and `damage_gain` are the falls in ALL and annual damage, less
            `background_life_loss_rise` and `background_damage_rise`.
            With `trials`, also `chance_below_before` and `chance_below_after`.

        Examples
        --------
        >>> best = portfolio.rank_alternatives(by="benefit_cost", dams="FD0001")
        """
        return decisions.rank_alternatives(
            self._connection.on(as_of), deciding(locals()), by, top, trials, seed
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
        estimate: Estimate | None = None,
    ) -> PrioritySequence:
        """The best alternative first, again and again, each measured with the earlier ones built.

        Parameters
        ----------
        by
            "csls", "acsls", "ewacsls", "benefit_cost" or "disproportionality".
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.

        Returns
        -------
        PrioritySequence
            The steps, with the risk that remains after each.

        Examples
        --------
        >>> steps = portfolio.sequence(dams=["FD0001", "FD0002"]).table()
        """
        return decisions.sequence(self._connection, deciding(locals()), by)

    def plan(
        self,
        budget: float | str,
        *,
        annual_budget: float | str | None = None,
        max_csls: float | str | None = None,
        by: str = "annual_life_loss",
        force_in: str | Iterable[Named] = (),
        force_out: str | Iterable[Named] = (),
        guidelines_first: bool = False,
        ignore_actions: bool = False,
        time_limit: float = TIME_LIMIT,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> BudgetPlan:
        """The alternatives that leave the least risk, within a capital budget.

        Parameters
        ----------
        budget
            A number, or a text such as "$12M".
        annual_budget
            What the annual costs must fit within. By default they are not limited.
        max_csls
            Buy no measure whose CSLS, given the rest of the plan, is over this.
        by
            The figure to make least: "annual_life_loss", "afp" or "annual_damage".
        force_in, force_out
            Alternatives that must, or must not, be built: each "DAM:ALTERNATIVE" or a pair of ids.
        guidelines_first
            Spend first on bringing dams below the guidelines.
        ignore_actions
            Do not force in the alternatives that actions have funded, begun or done.
        time_limit
            The seconds that the solver may take, once the dams are evaluated.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.

        Returns
        -------
        BudgetPlan
            What to build, and whether that is proven to be the best.

        Examples
        --------
        >>> built = portfolio.plan("$12M", dams=["FD0001", "FD0002"]).table()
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
            annual_budget,
            max_csls,
            ignore_actions,
        )

    def rank_investigations(
        self,
        *,
        by: str = "value_per_year",
        top: int | None = None,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        disproportion: float | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
        as_of: Day | None = None,
    ) -> pd.DataFrame:
        """Investigations, best first, each taken alone.

        With them are the PFMs of low confidence near or above a line, and the uncertain inputs of
        dams that lack investigations or alternatives.

        Parameters
        ----------
        by
            "value_per_year", "net_value", "chance_crosses_guideline", "share_of_variance" or
            "life_loss_at_stake".
        top
            Keep only so many rows, from the top. By default all.
        trials, seed
            How many trials to run for a dam, and the seed that makes them repeatable. Values take
            more, in proportion, until their stated error is met.
        disproportion
            How many times ALL above the guideline counts. By default the portfolio's.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        above
            Only dams above a guideline.
        estimate
            What `above` goes by: "point" or "mean". The values always come from trials.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `dam_name`, `investigation`, `name`, `inputs`, `cost`, `present_value`,
            `chance_decision_changes` and each choice of `by`. A `..._se` is a standard error.
            `standing_uncertain`, `doubts` and the coverages are the dam's, and `not_given` lists
            the losses of which the value counts only a part. `could_not_tell` marks a value that
            missed its stated error, and `value_per_year_at_most` bounds it. `resolves` and `pfms`
            say what it informs. `confidence` and `guideline_ratio` are of a PFM of low confidence.

        Examples
        --------
        >>> studies = portfolio.rank_investigations(trials=200, dams="FD0001")
        """
        return investigations.rank_investigations(
            self._connection.on(as_of), deciding(locals()), by, top, trials, seed, disproportion
        )

    def plan_investigations(
        self,
        budget: float | str | None,
        *,
        force_in: str | Iterable[Named] = (),
        force_out: str | Iterable[Named] = (),
        ignore_actions: bool = False,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        disproportion: float | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> InvestigationPlan:
        """The investigations with the greatest present value less cost, within a budget.

        Those at one dam are valued together, so no finding is paid for twice.

        Parameters
        ----------
        budget
            A number, or a text such as "$1M". None gives all that is worth its cost.
        force_in, force_out
            Investigations that must, or must not, be paid for: each "DAM:INVESTIGATION" or a pair
            of ids.
        ignore_actions
            Do not force in those that actions have funded, begun or done.
        trials, seed
            How many trials to run for a dam, and the seed that makes them repeatable. Values take
            more, in proportion, until their stated error is met.
        disproportion
            How many times ALL above the guideline counts. By default the portfolio's.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        above
            Only dams above a guideline.
        estimate
            What `above` goes by: "point" or "mean". The values always come from trials.

        Returns
        -------
        InvestigationPlan
            What to study, and what that is worth.

        Examples
        --------
        >>> studies = portfolio.plan_investigations("$1M", trials=200, dams="FD0001").table()
        """
        return investigations.plan_investigations(
            self._connection,
            deciding(locals()),
            budget,
            trials,
            seed,
            disproportion,
            force_in,
            force_out,
            ignore_actions,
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
        estimate: Estimate | None = None,
        scenario: str | None = None,
        tail: float | str | None = None,
    ) -> str:
        """A report on one dam, or on all that pass the filters.

        Parameters
        ----------
        dam
            The id of the one dam. It cannot be given with filters.
        trials, seed
            Of the Monte Carlo runs. With 0 trials it has only point estimates.
        top
            How many rows a portfolio's longer tables hold.
        details
            Of how many of the worst dams a portfolio's report shows the trees and inputs.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        discount_rate, vsl
            A fraction a year, and the value of a statistical life. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        scenario
            With `dam`, the id of one of its scenarios: report on that, and not on the dam as it is.
        tail
            With `dam`, an annual probability such as 0.01: add the value at risk there.

        Returns
        -------
        str
            One HTML file, which opens offline. Save it as UTF-8.

        Examples
        --------
        >>> page = portfolio.report("FD0001", trials=0)
        """
        # It loads plotly, which no other question needs.
        from damrisk.portfolio import reports

        return reports.report(
            self._connection, deciding(locals()), dam, trials, seed, top, details, scenario, tail
        )

    # Saved plans

    def save_plan(
        self,
        plan: Planned,
        name: str,
        *,
        replace: bool = False,
        author: str | None = None,
        note: str = "",
    ) -> SavedPlan:
        """Keep a plan under a name, with its question and its forced choices.

        Parameters
        ----------
        plan
            What `plan` or `plan_investigations` returned.
        name
            Letter case and spacing do not tell names apart.
        replace
            Take the place of a plan of that name. Otherwise that is an error.
        author, note
            Who saves it, by default the logged-in user, and why.

        Returns
        -------
        SavedPlan
            As `saved_plan` will return it.

        Examples
        --------
        >>> saved = portfolio.save_plan(portfolio.plan("$12M"), "Next year")
        """
        return saved_plans.save(self._connection, plan, name, replace, author, note)

    def plans(self) -> pd.DataFrame:
        """The saved plans, the latest first.

        Returns
        -------
        DataFrame
            `name`, `planning` ("alternative" or "investigation"), `budget`, `cost`, how many are
            `chosen`, `author`, `time`, `note`, `out_of_date`, and why: `dams_changed`, `dams_gone`
            and `dams_new`.

        Examples
        --------
        >>> names = portfolio.plans()["name"]
        """
        return saved_plans.listing(self._connection)

    def saved_plan(self, name: str) -> SavedPlan:
        """A plan as it was saved.

        Parameters
        ----------
        name
            The plan's name.

        Returns
        -------
        SavedPlan
            Its question and answer, and which of its dams have changed since.

        Raises
        ------
        NotFoundError
            If no plan has that name.
        """
        return saved_plans.saved(self._connection, name)

    def plan_again(self, name: str) -> BudgetPlan | InvestigationPlan:
        """Ask a saved plan's question again, of the dams and actions as they are now.

        Parameters
        ----------
        name
            The saved plan's name. It is left as it is.

        Returns
        -------
        BudgetPlan or InvestigationPlan
            A plan of the same kind, by the same settings. It follows a renamed dam, and goes on
            without a removed one, with a warning.
        """
        saved = self.saved_plan(name)
        if saved.planning == "investigation":
            return saved_plans.again(self._connection, saved, self.plan_investigations)
        return saved_plans.again(self._connection, saved, self.plan)

    def compare_plans(self, first: str, second: str) -> PlanComparison:
        """Two saved plans of one kind, side by side.

        Parameters
        ----------
        first, second
            Their names.

        Returns
        -------
        PlanComparison
            What each chooses, spends and leaves, and how their questions differ.

        Examples
        --------
        >>> for budget in ("1M", "20M"):
        ...     saved = portfolio.save_plan(portfolio.plan(budget), budget)
        >>> chosen = portfolio.compare_plans("1M", "20M").table()
        """
        return saved_plans.compare(self._connection, first, second)

    def delete_plan(self, name: str, *, author: str | None = None, note: str = "") -> None:
        """Delete a saved plan. The actions that were made from it stay.

        Parameters
        ----------
        name
            The plan's name.
        author, note
            Who deletes it, by default the logged-in user, and why.
        """
        saved_plans.delete(self._connection, name, author, note)

    def actions_from_plan(
        self,
        plan: Planned | str,
        *,
        status: str = "proposed",
        owner: str | None = None,
        due: Day | None = None,
        author: str | None = None,
        note: str = "",
    ) -> pd.DataFrame:
        """Add an action for each of a plan's measures or studies that has none yet.

        Parameters
        ----------
        plan
            A saved plan's name, or what `plan` or `plan_investigations` returned.
        status, owner, due
            Of the new actions only. The status is "proposed", "funded" or "under way".
        author, note
            Who adds them, by default the logged-in user, and why.

        Returns
        -------
        DataFrame
            `dam`, `dam_name`, `action`, `alternative` or `investigation`, `kind`, `pfms`, `cost`,
            `status`, `owner`, `due` and `outcome`. That is "added"; "unchanged"; or "linked", for
            an action that already had the measure's name and now names its id too.

        Examples
        --------
        >>> added = portfolio.actions_from_plan(portfolio.plan("$12M"), status="funded")
        """
        return plan_actions.make_actions(self._connection, plan, status, owner, due, author, note)

    # The program over the years

    def trend(
        self,
        *,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """The portfolio's risk on each day on which a dam was assessed or removed, oldest first.

        Parameters
        ----------
        combine, guidelines, where, dams, above, estimate
            As for `rank_dams`. The filters choose dams as they are today.

        Returns
        -------
        DataFrame
            `date`, `dams`, `dams_above`, `afp`, `annual_life_loss` and `annual_damage`. That day's
            `dams_new`, `dams_reassessed` and `dams_removed`, and what they did to each figure:
            `..._new`, `..._rise`, `..._fall` and `..._removed`. Each figure `..._first`, with every
            dam as it was first assessed.

        Examples
        --------
        >>> latest = portfolio.trend().iloc[-1]
        """
        return trend.trend(self._connection, tracking(locals()))

    def changes(
        self,
        since: Day,
        *,
        as_of: Day | None = None,
        by: str = "annual_life_loss",
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """The dams whose figures have moved since a day, and why.

        Parameters
        ----------
        since, as_of
            The two days to compare, each as it ended. The second is today by default.
        by
            The figure that ranks the dams, and tells a rise from a fall.
        combine, guidelines, where, dams, above, estimate
            As for `rank_dams`. The filters choose dams as they are today.

        Returns
        -------
        DataFrame
            `dam`, `dam_name` and `change`: "rose", "fell", "newly assessed" or "removed". `rank`,
            each figure, `date` and `above_guideline`, each `..._before` and `..._after`. The `pfm`
            that moved most, its `pfm_name`, and `why` in sentences.

        Examples
        --------
        >>> risen = portfolio.changes("2021-01-01").query("change == 'rose'")
        """
        until = None if as_of is None else day(as_of)
        return changes.changes(self._connection, tracking(locals()), day(since), until)

    def actions(
        self,
        *,
        overdue: bool = False,
        status: str | Iterable[str] | None = None,
        owner: str | Iterable[str] | None = None,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """The actions: open ones first, and of those the worst risk first.

        Parameters
        ----------
        overdue
            Only those that are open, and were due before today.
        status, owner
            Only those with this status or this owner.
        combine, guidelines, where, dams, above, estimate
            As for `rank_dams`. The filters choose dams as they are today.

        Returns
        -------
        DataFrame
            `dam`, `dam_name`, `id`, the keywords of `save_action`, `overdue`, `days_overdue`, the
            `afp`, `annual_life_loss` and `annual_damage` of its PFMs, `dam_annual_life_loss`,
            `pfm_names`, and `pfms_gone`: those that it named and that have left the model.

        Examples
        --------
        >>> late = portfolio.actions(overdue=True)
        """
        return actions.actions(self._connection, tracking(locals()), overdue, status, owner)

    def unaddressed_pfms(
        self,
        *,
        by: str = "annual_life_loss",
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """The dominant PFMs that no open action addresses, worst first.

        Parameters
        ----------
        by
            The figure of which the dominant PFMs make up 80%.
        combine, guidelines, where, dams, above, estimate
            As for `rank_dams`. The filters choose dams as they are today.

        Returns
        -------
        DataFrame
            Those rows of `rank_pfms`.
        """
        return actions.unaddressed_pfms(self._connection, tracking(locals()))

    def dams_to_reassess(
        self,
        *,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """The dams at which an action was finished after the last assessment, worst first.

        Parameters
        ----------
        combine, guidelines, where, dams, above, estimate
            As for `rank_dams`. The filters choose dams as they are today.

        Returns
        -------
        DataFrame
            `dam`, `dam_name`, `assessed_on`, those `actions`, the day that the last was `finished`,
            how that is known (`finished_by`), and the dam's figures and standing.
        """
        return actions.dams_to_reassess(self._connection, tracking(locals()))

    def reviews(
        self,
        *,
        overdue: bool = False,
        earlier: bool = False,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        where: Where | None = None,
        dams: str | Iterable[str] | None = None,
        above: bool = False,
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """Each dam's latest review of each kind, worst dam first.

        Parameters
        ----------
        overdue
            Only those whose next was due before today.
        earlier
            Add the reviews that a later one of their kind has followed.
        combine, guidelines, where, dams, above, estimate
            As for `rank_dams`. The filters choose dams as they are today.

        Returns
        -------
        DataFrame
            `dam`, `dam_name`, `date`, `kind`, `next_due`, `class`, `notes`, `overdue`,
            `days_overdue`, `latest`, and the dam's figures.

        Examples
        --------
        >>> late = portfolio.reviews(overdue=True)
        """
        return reviews.reviews(self._connection, tracking(locals()), overdue, earlier)

    def save_action(
        self,
        dam: str,
        action: str,
        *,
        kind: str | None = None,
        pfms: str | Iterable[str] | None = None,
        owner: str | None = None,
        cost: float | Literal[""] | None = None,
        due: Day | None = None,
        status: str | None = None,
        finished: Day | None = None,
        alternative: str | None = None,
        investigation: str | None = None,
        notes: str | None = None,
        reworded: str | None = None,
        author: str | None = None,
        note: str = "",
    ) -> str:
        """Add an action, or change one. What is not given stays as it is, and "" clears it.

        Parameters
        ----------
        dam
            The dam's id. It may be only in the inventory.
        action
            What is to be done; or the id or the text of a stored action.
        kind
            "investigation", "interim measure", "repair" or "monitoring".
        pfms
            The ids or names of the PFMs that it addresses.
        owner, cost, notes
            Who owes it, what it costs, and any remarks.
        due, finished
            Days. Only an action that is done has the second.
        status
            "proposed", as a new one is by default, "funded", "under way", "done" or "dropped".
        alternative, investigation
            The one of the dam's model that it carries out.
        reworded
            A new text for it. Its id stays.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.

        Returns
        -------
        str
            "added", "changed" or "unchanged".

        Examples
        --------
        >>> change = portfolio.save_action("FD0001", "Survey the crest", due="2030-09-30")
        >>> change = portfolio.save_action("FD0001", "Survey the crest", status="funded")
        """
        given = {"action": reworded, "kind": kind, "owner": owner, "cost": cost, "due": due}
        given |= {"status": status, "finished": finished, "notes": notes}
        given |= {"alternative": alternative, "investigation": investigation}
        return keeping.save_action(self._connection, dam, action, pfms, given, author, note)

    def delete_action(
        self, dam: str, action: str, *, author: str | None = None, note: str = ""
    ) -> None:
        """Delete an action that was entered by mistake. Its history stays.

        Parameters
        ----------
        dam, action
            The dam's id, and the action's id or text.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.
        """
        keeping.delete_action(self._connection, dam, action, author, note)

    def save_review(
        self,
        dam: str,
        date: Day,
        kind: str | None = None,
        *,
        next_due: Day | None = None,
        action_class: str | int | None = None,
        notes: str | None = None,
        author: str | None = None,
        note: str = "",
    ) -> str:
        """Add a review, or change one. What is not given stays as it is, and "" clears it.

        Parameters
        ----------
        dam, date, kind
            Together they name the review. The kind is the agency's own word, such as "Periodic".
        next_due
            The day by which the next of its kind is due.
        action_class, notes
            The class that it gave the dam, and any remarks.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.

        Returns
        -------
        str
            "added", "changed" or "unchanged".

        Examples
        --------
        >>> change = portfolio.save_review("FD0001", "2026-05-12", "Annual", next_due="2027-05-12")
        """
        given = {"next_due": next_due, "action_class": action_class, "notes": notes}
        return keeping.save_review(self._connection, dam, date, kind, given, author, note)

    def delete_review(
        self,
        dam: str,
        date: Day,
        kind: str | None = None,
        *,
        author: str | None = None,
        note: str = "",
    ) -> None:
        """Delete a review that was entered by mistake. Its history stays.

        Parameters
        ----------
        dam, date, kind
            As for `save_review`.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.
        """
        keeping.delete_review(self._connection, dam, date, kind, author, note)

    def action_history(self, dams: str | Iterable[str] | None = None) -> pd.DataFrame:
        """Every change to an action, oldest first, with who made it and when.

        Parameters
        ----------
        dams
            The ids of the dams. By default all.

        Returns
        -------
        DataFrame
            The action as it then stood, with `revision`, `time`, `author`, `note`, `change`
            ("added", "changed" or "deleted"), and what `changed` in words.
        """
        return keeping.action_history(self._connection, dams)

    def review_history(self, dams: str | Iterable[str] | None = None) -> pd.DataFrame:
        """Every change to a review, as `action_history` gives those to an action.

        Parameters
        ----------
        dams
            The ids of the dams. By default all.
        """
        return keeping.review_history(self._connection, dams)

    # Rivers

    def cascades(
        self,
        *,
        linked: bool = False,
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
        estimate: Estimate | None = None,
        as_of: Day | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """Dams ranked with the failures that they could cause downstream: a screening estimate.

        The filters choose the dams that are ranked. Every linked dam counts in their figures.

        Parameters
        ----------
        linked
            Show only the dams with a link above or below. Their ranks stay as they are.
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM.
        above
            Only dams above a guideline.
        estimate
            "point", or the Monte Carlo "mean". By default the portfolio's setting.
        as_of
            A day, such as "2020-12-31": take each dam's latest assessment by then.
        scenario
            The id of a scenario: dams that have it are taken in it, and the others as they are.

        Returns
        -------
        DataFrame
            `rank_with_cascade`, `rank`, `rank_change`, `dam`, `name`, `afp`, `afp_induced`, each
            figure `..._with_cascade`, the dam's link, the dams below it (`through`), its `river`
            and `state`, and what is not known: `unknown_losses`, `unknown_above` and
            `could_be_higher`. Linked dams with no result come last, with no rank.

        Examples
        --------
        >>> risen = portfolio.cascades().query("rank_change > 0")
        """
        then = self._connection.on(as_of, scenario)
        return cascades.cascades(self._connection, then, asking(locals()), linked)

    def links(self, *, dams: str | Iterable[str] | None = None) -> pd.DataFrame:
        """Each dam's link to the next one downstream.

        Parameters
        ----------
        dams
            Only the links from and to these.

        Returns
        -------
        DataFrame
            `dam`, `name`, `downstream_dam`, `downstream_name`, `chance`, `included`,
            `downstream_state`, `notes`, and the `latitude` and `longitude` of both ends.
        """
        return links.links(self._connection, dams)

    def save_link(
        self,
        dam: str,
        downstream_dam: str,
        chance: float,
        *,
        included: bool = False,
        notes: str | None = None,
        author: str | None = None,
        note: str = "",
    ) -> str:
        """Link a dam to the next one downstream, in place of any link that it has.

        Parameters
        ----------
        dam, downstream_dam
            Their ids or names. Neither needs a model. A link that makes a loop is refused.
        chance
            That the downstream dam fails, given the breach of the other: from 0 to 1.
        included
            Whether the upper dam's losses count that failure already.
        notes
            Any remarks, which are kept with the link.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.

        Returns
        -------
        str
            "added", "changed" or "unchanged".
        """
        return links.save_link(
            self._connection, dam, downstream_dam, chance, included, notes, author, note
        )

    def delete_link(self, dam: str, *, author: str | None = None, note: str = "") -> None:
        """Delete a dam's link downstream.

        Parameters
        ----------
        dam
            The upper dam's id or name.
        author, note
            Who makes the change, by default the logged-in user, and why. The history keeps both.
        """
        links.delete_link(self._connection, dam, author, note)

    def rivers(self) -> pd.DataFrame:
        """The networks that the links make, the largest first.

        Returns
        -------
        DataFrame
            `river` and `name`, which are those of its lowest dam, and the number of its `dams`.
        """
        return links.rivers(self._connection)

    def river(
        self, dam: str, *, combine: Combine | None = None, estimate: Estimate | None = None
    ) -> River:
        """The whole network that a dam is linked to, with its cascades and its centers.

        Parameters
        ----------
        dam
            Any dam of the river.
        combine, estimate
            As for `cascades`.

        Returns
        -------
        River
            Its `dams` and their `centers`.

        Raises
        ------
        NotFoundError
            If the dam has no link above or below.
        """
        return cascades.river(self._connection, dam, {"combine": combine, "estimate": estimate})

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
        estimate: Estimate | None = None,
    ) -> pd.DataFrame:
        """Every dam that passes the filters, with or without a model, worst first.

        Parameters
        ----------
        by
            The figure to rank by: "annual_life_loss" (or "all"), "afp", "annual_damage" (or
            "damage").
        top
            Keep only so many rows, from the top. By default all.
        combine
            One of `COMBINES`, for every dam. By default each dam's own way, or else the
            portfolio's.
        guidelines
            A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default the portfolio's.
        where
            Only dams with these attributes, as in ``{"state": ["CA", "NV"], "hazard": "high"}``.
        dams
            Only the dams with these ids.
        status, category, loading
            Only dams that have such a PFM, as in ``loading="flood"``. The whole dam is counted.
        above
            Only dams above a guideline.
        estimate
            What `above` and `top` go by: "point" or "mean". By default the portfolio's.

        Returns
        -------
        DataFrame
            `dam`, `name`, `assessed`, and a column for each attribute.

        Examples
        --------
        >>> facts = portfolio.inventory()
        """
        return lookups.inventory(self._connection, asking(locals()))

    def scenario_names(self) -> dict[str, str]:
        """What a ranking's `scenario` can be.

        Returns
        -------
        dict
            By id, in order: the name that its dams agree on, or else the id.
        """
        return self._connection.store.scenario_names()

    def attribute_names(self, *, unassessed: bool = True) -> list[str]:
        """What `where` can filter by.

        Parameters
        ----------
        unassessed
            Also look at the dams that have no model.

        Returns
        -------
        list of str
            In alphabetical order.
        """
        return self._connection.store.attribute_names(unassessed=unassessed)

    def attribute_values(self, name: str, *, unassessed: bool = True) -> list[Scalar]:
        """The distinct values of an attribute.

        Parameters
        ----------
        name
            One of `attribute_names`.
        unassessed
            Also look at the dams that have no model.

        Returns
        -------
        list
            Numbers, then text, in order.
        """
        return self._connection.store.attribute_values(name, unassessed=unassessed)

    def query(self, text: str, *, seconds: float = 30.0) -> pd.DataFrame:
        """Run your own read-only query on the stored graph.

        Parameters
        ----------
        text
            Cypher on Neo4j, SQL on a file.
        seconds
            How long it may take.

        Returns
        -------
        DataFrame
            The query's own columns.

        Raises
        ------
        QueryError
            If it is wrong, too slow, too large or not read-only.

        Examples
        --------
        >>> rows = portfolio.query("SELECT 1 + 1 AS two")
        """
        return lookups.query(self._connection, text, seconds)
