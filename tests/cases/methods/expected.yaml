# `right` is by quadrature or arithmetic. `published` is from RMC-TotalRisk's verification notes (its
# development engine; the background is from its 2024 report), and lies up to 0.6% higher.
- run: [run five.yaml --combine competing]
  right: {afp: 0.18171, annual_damage: 2.197, pfms.first.annual_damage: 0.9947, pfms.third.annual_damage: 0.656, pfms.fourth.afp: 0.12183}
  within: 0.003
  published: {afp: 0.181903, annual_damage: 2.20643}
- run: [run two-correlated.yaml --combine cca]
  right: {afp: 0.066424, annual_damage: 1.6122}
  within: 0.003
  published: {afp: 0.0665363, annual_damage: 1.61914}
- run: [run two-correlated.yaml --combine enumeration --joint sum]
  right: {annual_damage: 2.1483}
  within: 0.003
  published: {annual_damage: 2.15959}
- run: [run five.yaml --combine cca --tail 0.01]
  right: {annual_damage_background: 1.42671, annual_damage_failure: 3.4899, tail.damage.failure.var: 72.828, tail.damage.failure.cvar: 178.54}
  published: {annual_damage_background: 1.427955, annual_damage_failure: 3.50457, tail.damage.failure.var: 73.1709, tail.damage.failure.cvar: 179.289}
- run: [run lp3.yaml]
  right: {afp: 0.00098263}
- run: [run short-record.yaml]
  right: {afp: 0.0018815}
  within: 0.03
