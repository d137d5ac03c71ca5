"""Models and spreadsheets into the portfolio."""

from collections.abc import Iterable, Mapping
from importlib.resources import files
from itertools import chain

from damrisk.arguments import author_or_user, several
from damrisk.demo import fictional_dams
from damrisk.intake.finding import Source
from damrisk.intake.reading import Request
from damrisk.intake.saving import ImportReport, Signature, import_to_store
from damrisk.one_dam.running import ModelSource, Upload, read_model, reading
from damrisk.portfolio.base import PortfolioBase
from damrisk.portfolio.results import stored_entry
from damrisk.workers import in_parallel
from engine.errors import DamriskError
from engine.evaluation import evaluate_all
from graphstore import prepare
from loaders.sheets import Where

_DEMO_AUTHOR = "damrisk demo"


class Importing(PortfolioBase):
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
        request = Request(
            columns=columns or {},
            where=Where(several(owners), several(states)),
            replace_trees=replace_trees,
            workers=self._workers,
            progress=self._progress,
        )
        signature = Signature(author, note)
        return import_to_store(self._store, sources, request, signature, dry_run=dry_run)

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
        with reading(model) as dam:
            entry = prepare(dam, evaluate_all, based_on=based_on)
        saved = self._store.save([entry], author=author_or_user(author), note=note)
        return saved.revisions[dam.id]

    def fill_with_demo(self, fictional: int = 24) -> None:
        """Make this the demonstration: Success Dam and so many fictional dams, and no others.

        A portfolio that holds anything but an earlier demonstration is refused.
        """
        if fictional < 0:
            raise DamriskError(f"The demo cannot have {fictional} fictional dams.")
        present = self._demo_dams()
        published = files("damrisk.demo") / "success-dam.yaml"
        dams = chain(
            [read_model(Upload(published.name, published.read_bytes()))], fictional_dams(fictional)
        )
        progress = self._reporter("Evaluating")
        entries = dict(
            in_parallel(stored_entry, dams, fictional + 1, workers=self._workers, progress=progress)
        )
        saved = self._store.save(
            (entries[position] for position in sorted(entries)),
            author=_DEMO_AUTHOR,
            note="Demonstration",
            progress=self._reporter("Saving"),
        )
        if surplus := [dam for dam in present if dam not in saved.revisions]:
            self._store.remove(surplus, author=_DEMO_AUTHOR, note="A smaller demonstration")

    def _demo_dams(self) -> list[str]:
        """A user's own dam may have the id of one of the demo's, so the history decides."""
        present = [dam.id for dam in self._store.dams()]
        ever = (*present, *(removal.dam for removal in self._store.removed()))
        own = any(self._store.history(dam)[0].author != _DEMO_AUTHOR for dam in ever)
        if own or self._store.count_unassessed():
            raise DamriskError(
                f"{self.address} holds dams that are not the demo's, so nothing was changed. "
                "Give the demo a store of its own."
            )
        return present
