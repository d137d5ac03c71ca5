# A starter model of a fictional dam. Every figure is invented: replace each with your own.
#
#   damrisk check FILE     finds mistakes, with their lines
#   damrisk run FILE       gives the risk
#   damrisk import FILE    adds the dam to your portfolio
#
# PFM  potential failure mode       SRP  the chance that a PFM ends in breach, given the load
# AEP  annual exceedance probability    AFP  annual failure probability    ALL  annualized life loss
#
# Indent with spaces. Text after a # is a comment, and is not stored: to keep the reason for a
# number with the dam, write it under `source` or `description`.

format: 1
id: starter                       # the dam's key in the portfolio, such as its inventory number
name: Starter Dam (fictional)
attributes:                       # any facts that you want to filter or map by
  fictional: true
  owner: Example Water District (fictional)
  dam_type: earthfill
  latitude: 40.0
  longitude: -113.5

# Named values for formulas to use. A distribution makes a value uncertain: a point estimate takes
# its mean, and a Monte Carlo run samples it. There are uniform(low, high), loguniform(low, high),
# triangular(low, mode, high), pert(low, mode, high), normal(mean, sd) and lognormal(mean, sd).
parameters:
  crest: 1020                     # ft. Any units will do, if they are the same throughout.
  sand_layer:
    name: A sand layer is continuous under the dam
    value: triangular(0.02, 0.15, 0.7)
    source: Three borings found sand at the same level; there are none between them.
  life_loss_scale: lognormal(1, 0.5)

# One event tree for each initiating event. Each step follows every branch of the step before it.
trees:
  normal:
    name: Normal operation
    loading: static
    steps:
      - use: reservoir            # the steps of a sub-tree, below
      - failure: [piping]         # the PFMs that this load can set off
      - use: time_of_day
  flood:
    name: Flood
    loading: flood
    no_failure: spillway_flow     # lost even if the dam holds, so taken off the losses of a breach
    steps:
      - continuous: stage         # a load, which is split into ranges for you
        name: Peak reservoir stage (ft)
        exceedance: stage_frequency(stage)
      - state: depth              # a quantity worked out from the steps before it
        name: Depth over the crest (ft)
        value: stage - crest
      - failure: [overtopping, gate_failure]
      - use: time_of_day
  earthquake:
    name: Earthquake
    loading: earthquake
    steps:
      - continuous: pga
        name: Peak ground acceleration (g)
        exceedance: seismic_hazard(pga)
        bounds: [0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.2]      # or choose the ranges yourself
      - use: reservoir
      - failure: [liquefaction]
      - use: time_of_day

# Steps that several trees share. Branches must sum to 1, and one of them may be `rest`.
subtrees:
  reservoir:
    - discrete: pool
      branches: {full: 0.4, low: rest}
  time_of_day:
    - exposure: time              # fractions of time
      branches: {day: 0.6, night: rest}

# A PFM gives its SRP as `events` that must all happen, or directly as `p`. Either may be a number
# or a formula, as in Excel, that reads parameters, tables and the earlier steps of its tree.
pfms:
  piping:
    name: Backward erosion piping in the foundation
    category: internal erosion    # groups PFMs across dams
    events:
      - name: Sand layer is continuous
        p: sand_layer
      - name: Erosion starts this year
        p: IF(pool = "full", 0.02, 0.001)
      - name: Exit is unfiltered
        p: triangular(0.2, 0.5, 0.8)
      - name: Pipe reaches the reservoir
        p: 0.3
      - name: Detection and drawdown fail
        intervention: true        # taken as 1 in a run without intervention
        p: 0.5
    consequences: sudden_breach
  overtopping:
    name: Overtopping erodes the embankment
    category: overtopping
    p: overtopping_response(depth)
    consequences: flood_breach
  gate_failure:
    name: A spillway gate fails under flood load
    category: gate failure
    events:
      - name: Gate arm buckles
        p: gate_response(stage)
        otherwise:                # another route, open when this event does not happen
          - name: Trunnion anchor pulls out
            p: 0.1 * gate_response(stage)
      - name: Gate is torn away
        p: 0.4
    consequences:                 # losses may also be written in place
      Millbrook (fictional):
        life_loss: 2 * life_loss_scale
        damage: 30e6
  liquefaction:
    name: Foundation liquefies and the crest slumps
    category: liquefaction
    events:
      - name: Liquefaction is triggered
        p: liquefaction_response(pga)
      - name: Crest drops below the reservoir
        p: IF(pool = "full", 0.2, 0.02)
    consequences: sudden_breach

# Losses by consequence center. The same name at two dams is the same place.
consequences:
  sudden_breach:
    Millbrook (fictional):
      life_loss: IF(time = "day", 18, 45) * life_loss_scale
      damage: 120e6
    Eastvale Flats (fictional):
      life_loss: IF(time = "day", 2, 5) * life_loss_scale
      damage: 60e6
  flood_breach:
    Millbrook (fictional):
      life_loss: IF(time = "day", 8, 20) * life_loss_scale
      damage: 150e6
    Eastvale Flats (fictional):
      life_loss: 1 * life_loss_scale
      damage: 90e6
  spillway_flow:
    Millbrook (fictional):
      damage: IF(stage > 1012, 10e6, 0)

# Curves, which formulas call like functions. Each row is x, then the value. A table is held flat
# beyond its ends, so let it cover every load that matters.
tables:
  stage_frequency:
    name: AEP of peak reservoir stage (ft)
    scale: [linear, z]            # how to interpolate x and the value: linear, log or z (normal)
    rows:
      - [1000, 0.2]
      - [1008, 0.01]
      - [1015, 5e-4]
      - [1020, 3e-5]
      - [1023, 2e-6]
      - [1027, 1e-8]
  seismic_hazard:
    name: AEP of peak ground acceleration (g)
    percentiles: [5, 50, 95]      # an uncertain curve: x, then the value at each percentile
    scale: [log, log]
    rows:
      - [0.1, 1e-3, 2e-3, 4e-3]
      - [0.3, 6e-5, 1.5e-4, 4e-4]
      - [0.6, 4e-6, 1.2e-5, 4e-5]
      - [1.2, 1e-7, 4e-7, 2e-6]
  overtopping_response:
    name: Chance of breach, by depth over the crest (ft)
    rows: [[0, 0], [0.5, 0.1], [1.5, 0.6], [3, 1], [7, 1]]
  gate_response:
    name: Chance that a gate arm buckles, by stage (ft)
    rows: [[1000, 0], [1010, 0], [1016, 0.01], [1020, 0.05], [1027, 0.2]]
  liquefaction_response:
    name: Chance of liquefaction, by peak ground acceleration (g)
    distribution: triangular      # also uncertain: x, then low, most likely and high
    rows:
      - [0.1, 0, 0, 0]
      - [0.3, 0.02, 0.1, 0.3]
      - [0.6, 0.2, 0.5, 0.8]
      - [1.2, 0.6, 0.9, 1]

# What could be built. Each is judged by running the changed model again.
alternatives:
  toe_filter:
    name: Filter and berm at the toe
    cost: 4e6                     # paid once, and annualized over `life` years (50 unless given)
    factors: {piping: 0.05}       # multiplies that PFM's SRP
  raise_crest:
    name: Raise the crest by 3 ft
    cost: 6e6
    changes:                      # laid over the model
      parameters: {crest: 1023}
  sirens:
    name: Sirens and evacuation drills
    cost: 3e5
    annual_cost: 2e4
    life: 20
    life_loss_factor: 0.7         # multiplies all life loss

# What-ifs, which cost nothing. `damrisk scenarios` gives the share of the risk that each removes.
scenarios:
  gates_hold:
    name: The gates never fail
    changes:                      # as an alternative's
      pfms: {gate_failure: {p: 0}}
  always_full:
    name: The reservoir is always full
    branches: {pool: {full: 1}}   # new probabilities for a step's branches

# What could be studied, and the uncertain inputs that each study would settle.
investigations:
  drilling:
    name: Borings along the toe
    cost: 150e3
    informs: [sand_layer]
    # resolves: 0.6      # if it would remove only that share of the doubt
