"""What the agency's actions have already decided, for a plan of either kind."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from damrisk.portfolio.connection import Connection
from damrisk.present.results.origin import Planning
from engine.errors import did_you_mean
from graphstore.records.kinds import action

_BINDING = ("done", "under way", "funded")
"""The statuses that put a choice into a plan, the firmest first."""


@dataclass(frozen=True)
class Commitment:
    """An alternative or an investigation that an action has funded, begun or done."""

    dam: str
    key: str
    action: str
    status: str

    @property
    def done(self) -> bool:
        return self.status == "done"

    def __str__(self) -> str:
        return f'dam "{self.dam}": action "{self.action}" is {self.status}'


def commitments(
    connection: Connection,
    planning: Planning,
    listed: Mapping[str, Collection[str]],
    forced_out: Collection[tuple[str, str]] = (),
) -> tuple[list[Commitment], list[str]]:
    """Those that bind, the firmest first and each choice once; and warnings of those that do not.

    `listed` holds the ids of the alternatives, or investigations, at each dam that is planned for.
    """
    named = (
        Commitment(record.dam, key, record.body.action, record.body.status)
        for record in connection.store.records(action.KIND)
        if record.dam in listed
        and record.body.status in _BINDING
        and (key := getattr(record.body, planning))
    )
    binding: dict[tuple[str, str], Commitment] = {}
    warnings = []
    for each in sorted(named, key=lambda each: _BINDING.index(each.status)):
        if each.key not in listed[each.dam]:
            if not each.done:  # one that is done is rightly gone
                warnings.append(
                    f'{each}, but the model has no {planning} "{each.key}", so the plan counts '
                    f"neither its cost nor its gain.{did_you_mean(each.key, listed[each.dam])}"
                )
        elif (each.dam, each.key) in forced_out:
            warnings.append(f'{each}, but "{each.key}" is forced out, so the plan leaves it out.')
        else:
            binding.setdefault((each.dam, each.key), each)
    return list(binding.values()), warnings
