- run: [import wide-input.yaml, rank investigations]
  right: {ab.value_per_year: 7313, a.value_per_year: 7068}
  within: 0.05
- run: [import partial-findings.yaml, rank investigations --vsl 10e6]
  right: {drilling.value_per_year: 8381}
  within: 0.05
- run: [import near-the-guideline.yaml, rank investigations --vsl 10e6 --disproportion 10]
  right: {drilling.value_per_year: 22500}
  within: 0.03
- run: [import near-the-guideline.yaml, plan-investigations --budget 1M --vsl 10e6 --disproportion 10]
  right: {selected.count: 1, selected.0.investigation: drilling, value_per_year: 22500}  # the second would add nothing
  within: 0.03
