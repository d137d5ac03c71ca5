"""The failure modes that fictional dams draw on, each with its remedies and its study."""

from dataclasses import dataclass
from typing import Literal

Loading = Literal["flood", "earthquake", "static"]


@dataclass(frozen=True)
class Project:
    """Something to build or to study, with its cost at a dam 100 ft high."""

    key: str
    name: str
    cost: float


@dataclass(frozen=True)
class Mode:
    key: str
    name: str
    category: str
    loading: Loading
    flaw: str
    """The event that does not depend on the load, and that a study could settle."""
    trigger: str
    """The event that the load brings about."""
    sequel: tuple[str, ...]
    fix: Project
    study: Project
    stopgap: Project | None = None
    """A cheaper and weaker remedy, built in place of the fix."""
    other_route: str | None = None
    """What else leads to breach where the first event of the sequel does not happen."""
    intervention: str | None = None
    partial: bool = False
    """Whether only part of the reservoir is lost."""


OVERTOPPING = "overtopping"

_FLOOD_STUDY = Project("flood_study", "Paleoflood study and erodibility tests", 3e5)
_RAISE = Project("raise_crest", "Raise the crest by 3 ft", 7e6)
_DRAWDOWN = "Detection and drawdown fail"

# The first mode of each list for each loading is found at every dam of that kind.
EMBANKMENT = (
    Mode(OVERTOPPING, "Overtopping erodes the embankment", "overtopping", "flood",
         "Downstream slope is erodible", "Overflow starts a headcut",
         ("Headcut reaches the reservoir",), _RAISE, _FLOOD_STUDY,
         stopgap=Project("armor", "Armor the crest and downstream slope", 3e6),
         intervention="Sandbagging the crest fails"),
    Mode("foundation_piping", "Backward erosion piping in the foundation", "internal erosion",
         "static", "Continuous layer of fine sand", "Boils form at the toe",
         ("Exit is unfiltered", "Pipe reaches the reservoir", "Crest collapses into the pipe"),
         Project("cutoff_wall", "Cutoff wall through the foundation", 2.2e7),
         Project("drilling", "Drilling and piezometers at the toe", 3.5e5),
         stopgap=Project("relief_wells", "Relief wells and a seepage berm", 3e6),
         intervention=_DRAWDOWN),
    Mode("liquefaction", "Foundation liquefies and the crest slumps", "liquefaction", "earthquake",
         "Loose alluvium is continuous", "Liquefaction is triggered",
         ("Crest drops below the reservoir", "Outflow erodes a breach"),
         Project("buttress", "Shear key and downstream buttress", 2.6e7),
         Project("penetration_tests", "Penetration tests of the alluvium", 4e5),
         stopgap=Project("stone_columns", "Stone columns under the toe", 8e6),
         other_route="Cracks through the slide erode"),
    Mode("conduit_erosion", "Internal erosion along the outlet conduit", "internal erosion",
         "static", "Backfill is poorly compacted", "A concentrated leak starts",
         ("Exit is unfiltered", "The leak enlarges", "Embankment collapses"),
         Project("filter_collar", "Filter diaphragm and conduit liner", 2.5e6),
         Project("conduit_survey", "Camera survey and test pits at the conduit", 9e4),
         intervention=_DRAWDOWN),
    Mode("core_cracking", "Concentrated leak through the upper core", "internal erosion", "flood",
         "Upper core is cracked", "Flow erodes the crack walls",
         ("Shell does not filter the core", "Crack widens to a breach"),
         Project("chimney_filter", "Extend the chimney filter to the crest", 6e6),
         Project("crest_trenches", "Test trenches in the crest", 1.2e5),
         intervention="Placing filter material fails"),
    Mode("abutment_erosion", "Erosion of the core into abutment joints", "internal erosion",
         "static", "Open joints are untreated", "Seepage scours the contact",
         ("Joints carry the soil away", "A sinkhole reaches the reservoir"),
         Project("grouting", "Grout curtain in the abutment", 5e6),
         Project("packer_tests", "Core holes and packer tests in the abutment", 2.5e5),
         intervention=_DRAWDOWN),
    Mode("spillway_erosion", "Spillway chute fails and erodes headward", "spillway erosion",
         "flood", "Slab joints are open or offset", "Uplift jacks a slab",
         ("Foundation scours", "Headcut passes the control section"),
         Project("new_chute", "Anchored overlay on the chute", 9e6),
         Project("chute_survey", "Radar survey and coring of the chute", 1.1e5),
         other_route="Chute walls are undermined", intervention="Rockfill placement fails"),
    Mode("seismic_cracking", "Erosion through cracks after an earthquake", "seismic cracking",
         "earthquake", "Core is brittle", "Transverse cracks open",
         ("Cracks reach below the reservoir", "Filter does not stop the erosion"),
         Project("crack_stopper", "Downstream filter and overlay", 1.1e7),
         Project("core_sampling", "Sampling and cyclic tests of the core", 2e5),
         intervention=_DRAWDOWN),
    Mode("slope_instability", "Downstream slope slides at high pool", "slope instability", "flood",
         "Weak clay seam is continuous", "Pore pressures start a slide",
         ("Slide takes in the crest", "Remnant is overtopped"),
         Project("toe_berm", "Stability berm and toe drain", 4e6),
         Project("shear_tests", "Borings and shear tests of the clay", 1.8e5)),
    Mode("toe_drain", "Soil erodes into a broken toe drain", "internal erosion", "static",
         "Drain pipe is broken", "Soil enters the drain",
         ("Erosion works upstream", "Slope unravels to the crest"),
         Project("new_drain", "Replace the toe drain", 1.2e6),
         Project("drain_survey", "Camera survey of the toe drain", 3e4), intervention=_DRAWDOWN),
)  # fmt: skip

CONCRETE = (
    Mode(OVERTOPPING, "Overtopping scours the abutments", "overtopping", "flood",
         "Abutment rock is erodible", "The jet plucks rock blocks",
         ("Scour undercuts the dam", "Undercut monoliths give way"), _RAISE, _FLOOD_STUDY,
         stopgap=Project("splash_pads", "Concrete splash pads on the abutments", 2.5e6)),
    Mode("foundation_sliding", "A foundation block slides as drains clog", "sliding", "static",
         "Joints form a removable block", "Uplift starts movement",
         ("Movement opens the joints", "Dam cannot bridge the block"),
         Project("shear_keys", "Shear keys and a drainage adit", 1.2e7),
         Project("joint_mapping", "Oriented coring and joint mapping", 3e5),
         stopgap=Project("redrill_drains", "Redrill the foundation drains", 9e5),
         intervention=_DRAWDOWN),
    Mode("seismic_cracking", "Earthquake cracks the upper dam", "seismic cracking", "earthquake",
         "Lift joints are weak", "Cracks run through the section",
         ("Loose blocks are displaced", "Blocks topple"),
         Project("buttress", "Downstream concrete buttress", 2.4e7),
         Project("concrete_cores", "Coring and tensile tests of lift joints", 2.2e5),
         stopgap=Project("crest_tendons", "Tendons through the upper lifts", 6e6),
         other_route="Uplift in the cracks slides the blocks"),
    Mode("flood_sliding", "Sliding on the foundation contact in a flood", "sliding", "flood",
         "Contact is unbonded", "Heel cracks past the drains",
         ("Sliding starts", "Side keys shear through"),
         Project("anchors", "Post-tensioned anchors", 1e7),
         Project("contact_cores", "Coring and shear tests of the contact", 2.6e5)),
    Mode("basin_scour", "Stilling basin scour undermines the toe", "spillway erosion", "flood",
         "Basin slabs are unanchored", "Jump sweeps out of the basin",
         ("Scour works back to the toe", "Spillway monolith slides"),
         Project("new_basin", "Rebuild the stilling basin", 8e6),
         Project("dive_survey", "Dive survey and hydraulic model", 1.6e5),
         intervention="Shifting the releases fails"),
    Mode("abutment_wedge", "Earthquake moves an abutment wedge", "sliding", "earthquake",
         "Shear zone daylights downstream", "Wedge is displaced",
         ("Uplift rises in the wedge", "Dam loses its support"),
         Project("rock_anchors", "Rock anchors and drains in the abutment", 9e6),
         Project("adit", "Exploratory adit in the abutment", 6e5)),
    Mode("aggregate_reaction", "Swelling concrete shears a monolith", "concrete deterioration",
         "static", "Aggregate is reactive", "Swelling opens a lift joint",
         ("Leakage raises the uplift", "Upper block slides"),
         Project("slot_cutting", "Cut relief slots and seal the face", 4e6),
         Project("petrography", "Petrography and expansion tests", 7e4), intervention=_DRAWDOWN),
    Mode("seam_erosion", "A soft seam washes out under the dam", "internal erosion", "static",
         "Erodible seam crosses the foundation", "Seepage erodes the seam",
         ("Channel reaches the reservoir", "Monolith settles and breaks"),
         Project("grouting", "Deepen the grout curtain", 3.5e6),
         Project("packer_tests", "Packer and dye tests from the gallery", 1.5e5),
         intervention=_DRAWDOWN),
)  # fmt: skip

GATES = (
    Mode("gate_arms", "Radial gate arms buckle on opening", "gate failure", "static",
         "Trunnion pins are corroded", "Friction overloads an arm",
         ("Bracing gives way", "Gate is torn from its piers"),
         Project("gate_refit", "New bearings and stronger gate arms", 1.8e6),
         Project("gate_tests", "Strain-gauge tests of the gates", 6e4),
         intervention="Placing stoplogs fails", partial=True),
    Mode("spillway_piers", "Earthquake breaks the spillway piers", "gate failure", "earthquake",
         "Piers are lightly reinforced", "Piers yield across the channel",
         ("Trunnion anchors pull out", "Several gates are lost"),
         Project("pier_struts", "Strut and jacket the piers", 3e6),
         Project("pier_analysis", "Rebar scan and dynamic analysis of the piers", 1.3e5),
         partial=True),
)  # fmt: skip
