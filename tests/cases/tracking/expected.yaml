# `right` holds values of the last command's JSON, by arithmetic.
- run: [import 2021.csv --scale scale.yaml, rank pfms]
  right: {0.annual_life_loss: 0.01, 0.confidence: low, 1.afp: 3.162e-7, 2.afp: 1.0e-5}
- run: [import 2021.csv --scale scale.yaml --date 2021-03-01, import 2025.csv --date 2025-02-01, trend]
  right: {0.annual_life_loss: 1.0132e-2, 0.dams_above: 1, -1.annual_life_loss: 1.6e-4, -1.dams_above: 0}
- run: [import 2021.csv --scale scale.yaml --date 2021-03-01, import 2025.csv --date 2025-02-01, changes --since 2023-01-01]
  right: {Alder.rank_before: 1, Alder.rank_after: 2}
- run: [import 2021.csv actions.csv --scale scale.yaml, actions --overdue]
  right: {count: 1, 0.due: "2022-09-30", 0.annual_life_loss: 0.01}
- run: [import 2021.csv reviews.csv --scale scale.yaml, reviews --overdue]
  right: {count: 1, 0.dam: Birch}
