"""The dam model, format 1, as frozen records. These fix its shape; `checks` tests its meaning."""

import hashlib
import json
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    SerializerFunctionWrapHandler,
    Tag,
    model_serializer,
    model_validator,
)

from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.model.values import Fact, Key, Level, Number, Overlay, Share, Text, Value

FORMAT = 1
REST = "rest"
AEP = "aep"
FATALITY_RATE = "fatality_rate"
"""The dam attribute that gives the chance that the person most at risk dies in a failure."""
RETURN_PERIOD = "return_period"
"""The discrete step in which a register gives a hazard curve. Its values are in years."""
MEAN = "mean"
MEASURES = ("life_loss", "damage")
SUM_TOLERANCE = 1e-6
"""How far from 1 the branches of a step may sum."""

Scale = Literal["linear", "log", "z"]
Status = Literal["active", "excluded", "mitigated"]
Confidence = Literal["low", "moderate", "high"]
Index = Literal["geometric", "arithmetic", "mean", "median"]
Family = Literal["uniform", "loguniform", "triangular", "pert", "normal", "lognormal"]
FrequencyFamily = Literal["normal", "lognormal", "gumbel", "pearson3", "lp3"]
LOGARITHMIC = ("lognormal", "lp3")
SKEWED = ("pearson3", "lp3")


def own_center(dam: str) -> str:
    """The center of a register's rows that name none. No two dams share it."""
    return f"Downstream of {dam}"


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: Text | None = None
    description: Text | None = None
    source: Text | None = None


class Shorthand(Record):
    """A record that may be written as its main field alone."""

    main_field: ClassVar[str]

    @model_validator(mode="before")
    @classmethod
    def _lengthen(cls, data: object) -> object:
        return data if isinstance(data, dict | cls) else {cls.main_field: data}

    @model_serializer(mode="wrap")
    def _shorten(self, dump: SerializerFunctionWrapHandler) -> Any:
        data = dump(self)
        return data[self.main_field] if data.keys() == {self.main_field} else data


class Parameter(Shorthand):
    main_field = "value"
    value: Value


class Fitted(Record):
    """A frequency curve, by its moments: those of log10, for `lognormal` and `lp3`."""

    distribution: FrequencyFamily
    mean: Value
    sd: Value
    skew: Value | None = None
    record: int | None = None

    @property
    def logarithmic(self) -> bool:
        return self.distribution in LOGARITHMIC

    @property
    def moments(self) -> dict[str, float | str]:
        return {"mean": self.mean, "sd": self.sd} | (
            {} if self.skew is None else {"skew": self.skew}
        )


class Table(Record):
    """Each row is x, then `depth` cells for each column (one column, or one per `across`)."""

    scale: tuple[Scale, ...] | None = None
    distribution: Family | None = None
    percentiles: tuple[Level, ...] | None = None
    across: tuple[Value, ...] | None = None
    extend: bool = False
    rows: tuple[tuple[Value, ...], ...] = ()
    fitted: Fitted | None = None

    @property
    def uncertain(self) -> bool:
        if self.fitted is not None:
            return self.fitted.record is not None
        return self.distribution is not None or self.percentiles is not None

    @property
    def levels(self) -> tuple[float, ...]:
        """The `percentiles`, without a column of means."""
        return tuple(level for level in self.percentiles or () if not isinstance(level, str))

    @property
    def depth(self) -> int:
        """How many cells describe one value."""
        if self.percentiles is not None:
            return len(self.percentiles)
        return {None: 1, "triangular": 3, "pert": 3}.get(self.distribution, 2)

    @property
    def scales(self) -> tuple[Scale, ...]:
        """The scale of x, of `across` if there is one, and of the value."""
        linear: tuple[Scale, ...] = ("linear",)
        return self.scale or linear * (2 if self.across is None else 3)


class Loss(Record):
    """A figure that is left out counts as 0 in sums, but is not known. A typed 0 is."""

    life_loss: Value = 0.0
    damage: Value = 0.0

    def gives(self, measure: str) -> bool:
        return measure in self.model_fields_set

    @model_serializer(mode="wrap")
    def _keep_typed_zeros(self, dump: SerializerFunctionWrapHandler) -> Any:
        notes = {key: value for key, value in dump(self).items() if key not in MEASURES}
        return notes | {each: getattr(self, each) for each in MEASURES if self.gives(each)}


class Consequences(Record):
    """Losses by consequence center: every key but the notes names a center."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[Key, Loss] = Field(init=False)

    @property
    def centers(self) -> dict[str, Loss]:
        return self.__pydantic_extra__


NamedOrInPlace = Annotated[
    Annotated[Key, Tag("<named>")] | Annotated[Consequences, Tag("<in place>")],
    Discriminator(lambda data: "<in place>" if isinstance(data, dict | Record) else "<named>"),
]


class Event(Record):
    p: Value
    intervention: bool = False
    otherwise: tuple["Event", ...] = ()


class Pfm(Record):
    """`likelihood_category` and `life_loss_category` say, as typed, where those figures come from.

    They are labels: the figures themselves are in `p` and `consequences`.
    """

    category: Text | None = None
    status: Status = "active"
    p: Value | None = None
    events: tuple[Event, ...] = ()
    consequences: NamedOrInPlace | None = None
    location: Text | None = None
    confidence: Confidence | None = None
    more_likely: tuple[Text, ...] = ()
    less_likely: tuple[Text, ...] = ()
    likelihood_category: Text | None = None
    life_loss_category: Text | None = None


class Branch(Shorthand):
    main_field = "p"
    p: Value
    value: Value | None = None
    then: tuple["Step", ...] = ()
    end: bool = False


class Discrete(Record):
    variable: Key = Field(alias="discrete")
    branches: dict[Key, Branch]


class Exposure(Record):
    variable: Key = Field(alias="exposure")
    branches: dict[Key, Branch]


class Continuous(Record):
    variable: Key = Field(alias="continuous")
    exceedance: Value | None = None
    value: Value | None = None
    bounds: tuple[Value, ...] | None = None
    range: tuple[Value, Value] | None = None
    intervals: int | None = None
    index: Index = "geometric"

    @property
    def automatic(self) -> bool:
        """Whether the engine chooses the load intervals."""
        return self.bounds is None and self.intervals is None


class State(Record):
    variable: Key = Field(alias="state")
    value: Value


class Intervention(Record):
    variable: Key = Field(alias="intervention")
    success: Value


class Failure(Record):
    """Its own `combine` and `dependence` take the place of the dam's, at this step alone."""

    pfms: tuple[Key, ...] = Field(alias="failure")
    combine: Combine | None = None
    dependence: Dependence | None = None


class Use(Record):
    subtree: Key = Field(alias="use")


STEP_KINDS: dict[str, type[Record]] = {
    "discrete": Discrete,
    "exposure": Exposure,
    "continuous": Continuous,
    "state": State,
    "intervention": Intervention,
    "failure": Failure,
    "use": Use,
}


def _step_tag(step: object) -> str | None:
    for kind, record in STEP_KINDS.items():
        if isinstance(step, record) or (isinstance(step, dict) and kind in step):
            return f"<{kind}>"
    return None


Step = Annotated[
    Annotated[Discrete, Tag("<discrete>")]
    | Annotated[Exposure, Tag("<exposure>")]
    | Annotated[Continuous, Tag("<continuous>")]
    | Annotated[State, Tag("<state>")]
    | Annotated[Intervention, Tag("<intervention>")]
    | Annotated[Failure, Tag("<failure>")]
    | Annotated[Use, Tag("<use>")],
    Discriminator(_step_tag),
]


class Subtree(Shorthand):
    main_field = "steps"
    steps: tuple[Step, ...]


class Tree(Record):
    loading: Text | None = None
    no_failure: NamedOrInPlace | None = None
    steps: tuple[Step, ...]


class Correlation(Record):
    """Uncertain inputs that move together. With a rank correlation of 1 they share a percentile."""

    inputs: tuple[Key, ...]
    rank: Number = 1.0


class Alternative(Record):
    cost: Number = 0.0
    annual_cost: Number = 0.0
    life: Number = 50.0
    changes: Overlay = {}
    factors: dict[Key, Number] = {}
    life_loss_factor: Number = 1.0
    excludes: tuple[Key, ...] = ()
    requires: tuple[Key, ...] = ()


class Investigation(Record):
    cost: Number = 0.0
    informs: tuple[Key, ...]
    resolves: Share = 1.0


class Scenario(Record):
    """A what-if: the world as it might be. Unlike an alternative, nobody chooses or pays for it."""

    changes: Overlay = {}
    branches: dict[Key, dict[Key, Value]] = {}
    """New probabilities, by the name of a step and the label of its branch."""


class Dam(Record):
    """A dam's checked model, which cannot be changed: what `read_model` returns.

    Its attributes are the keys of a model file. To edit one, change what `to_document` gives.
    """

    format: int
    id: Key
    attributes: dict[Key, Fact] = {}
    combine: Combine | None = None
    joint: Joint = "max"
    dependence: Dependence = "independent"
    parameters: dict[Key, Parameter] = {}
    trees: dict[Key, Tree] = {}
    subtrees: dict[Key, Subtree] = {}
    pfms: dict[Key, Pfm] = {}
    consequences: dict[Key, Consequences] = {}
    tables: dict[Key, Table] = {}
    correlations: tuple[Correlation, ...] = ()
    alternatives: dict[Key, Alternative] = {}
    investigations: dict[Key, Investigation] = {}
    scenarios: dict[Key, Scenario] = {}

    def to_document(self) -> dict[str, Any]:
        """The model as plain maps and lists, as a file would hold it, without its defaults."""
        document = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        return {"format": self.format, "id": self.id} | document

    def fingerprint(self) -> str:
        """A digest that changes exactly when the document does."""
        return hashlib.sha256(json.dumps(self.to_document()).encode()).hexdigest()
