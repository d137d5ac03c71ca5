"""Any dam that the records allow, sensible or not, for tests of what must keep a model as it is."""

from hypothesis import strategies as st

from engine.combining import COMBINES
from engine.model.dam import Dam

texts = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=6)
keys = st.sampled_from(["a", "b", "c", "00123", "id", "dam", "x y", "`'\"$\\", "Ünï", "🌊"])
numbers = st.floats(allow_nan=False, allow_infinity=False)
values = numbers | st.sampled_from(["a * 2", "rest", "triangular(0, 0.1, 1)", 'x = "1"', ""])
facts = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(2**70) | numbers | texts,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=4,
)


def some(items):
    return st.lists(items, max_size=3)


def named(items):
    return st.dictionaries(keys, items, max_size=3)


def record(required=None, **optional):
    return st.fixed_dictionaries(required or {}, optional={"name": texts, **optional})


events = st.recursive(
    record({"p": values}, intervention=st.booleans()),
    lambda inner: record({"p": values, "otherwise": some(inner)}),
    max_leaves=4,
)
losses = named(record(life_loss=values, damage=values, source=texts))
plain_steps = st.one_of(
    record({"state": keys, "value": values}),
    record({"intervention": keys, "success": values}),
    record({"failure": some(keys)}),
    record({"use": keys}),
    record(
        {"continuous": keys},
        exceedance=values,
        bounds=some(values),
        range=st.tuples(values, values),
        intervals=st.integers(0, 50),
        index=st.just("median"),
    ),
)


def branching(inner):
    long_form = record({"p": values}, value=values, then=some(inner), end=st.booleans())
    branches = named(values | long_form | record({"p": values, "then": some(inner)}))
    return st.one_of(
        record({kind: keys, "branches": branches}) for kind in ("discrete", "exposure")
    )


steps = some(st.recursive(plain_steps, branching, max_leaves=6))
tables = record(
    {"rows": some(some(values))},
    scale=some(st.sampled_from(["linear", "log", "z"])),
    across=some(values),
    percentiles=some(numbers),
    distribution=st.just("pert"),
)
pfms = record(
    p=values,
    events=some(events),
    category=texts,
    status=st.just("mitigated"),
    consequences=keys | losses,
    location=texts,
    confidence=st.just("low"),
    more_likely=some(texts),
    likelihood_category=texts,
)
alternatives = record(
    cost=numbers, changes=named(facts), factors=named(numbers), excludes=some(keys)
)

dams = record(
    {
        "format": st.just(1),
        "id": keys,
        "attributes": named(facts),
        "trees": named(record({"steps": steps}, loading=texts, no_failure=keys | losses)),
        "pfms": named(pfms),
    },
    description=texts,
    combine=st.sampled_from(COMBINES),
    joint=st.just("sum"),
    parameters=named(values | record({"value": values})),
    subtrees=named(steps | record({"steps": steps})),
    consequences=named(losses),
    tables=named(tables),
    correlations=some(record({"inputs": some(keys)}, rank=numbers)),
    alternatives=named(alternatives),
    investigations=named(record({"informs": some(keys)}, cost=numbers, resolves=st.just(0.25))),
).map(Dam.model_validate)
