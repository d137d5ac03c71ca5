- run: [import drowns-more-without-breach.yaml, plan --budget 1M]
  right: {selected.count: 1, selected.0.alternative: armour}
  was: bigger_releases, which doubles all deaths
- run: [import dear-restriction.yaml, plan --budget 6M]
  says: "(?s)restriction.*(?:per|a) (?:statistical )?life"
  was: bought at $1.5 trillion a life, with no word of it
- run: [import dear-restriction.yaml, plan --budget 6M --max-csls 1e9]
  right: {selected.count: 1, selected.0.alternative: filter}
- run: [import dear-restriction.yaml, plan --budget 6M --annual-budget 1M]
  right: {selected.count: 1, selected.0.alternative: filter}
- run: [import invalid-together.yaml dear-restriction.yaml, plan --budget 5M]
  says: TWO
  was: imported, and then every ranking of alternatives, plan and report failed for the whole portfolio
- run: [import pays-for-itself.yaml, rank alternatives --by acsls]
  right: {0.alternative: cutoff_wall}
  was: the measure that saves the fewest lives came first
- run: [import pays-for-itself.yaml, sequence]
  right: {steps.-1.annual_life_loss: 1.0005e-3}
  was: 9.0e-2, as it never moves up to a better measure that an earlier step excludes
