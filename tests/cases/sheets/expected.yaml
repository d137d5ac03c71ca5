# Unless a case says otherwise, Alder Dam has AFP 2.3e-4 and ALL 6.36e-3, and Birch Dam is the only other.
- {run: [import raised-footnotes.xlsx, rank dams], right: &two {count: 2, 0.afp: 2.3e-4, 0.annual_life_loss: 6.36e-3}}
- {run: [import raised-exponent.xlsx, rank dams], right: {0.afp: 2.1e-4}}
- {run: [import struck-row.xlsx, rank dams], right: *two}
- {run: [import struck-number.xlsx, rank dams], right: {0.annual_life_loss: 6.036e-2}}
- {run: [import hidden-row.xlsx, rank dams], says: hidden}
- {run: [import sum-row.xlsx, rank dams], right: {0.afp: 2.3e-4}}
- {run: [import parent-and-parts.xlsx, rank dams], right: {0.afp: 3.0e-4}}
- {run: [import merged-afp.xlsx, rank dams], refused: E2|E3}
- {run: [import banner-row.xlsx, rank dams], right: *two}
- {run: [import continued.xlsx, rank dams], right: *two}
- {run: [import starred-dam.xlsx, rank dams], right: *two}
- {run: [import id-under-name.xlsx, rank dams], right: *two}
- {run: [import ditto.xlsx, rank pfms], right: {2.loading: static}}
- {run: [import lives-a-year.xlsx, rank dams], right: *two}
- {run: [import units-row.xlsx, rank dams], right: *two}
- {run: [import day-and-night.xlsx, rank dams], right: {0.annual_life_loss: [1.2e-2, 1.4e-2]}, says: night}
- {run: [import existing-and-fixed.xlsx, rank dams], right: *two}
- {run: [import sheet-for-each-dam.xlsx, rank dams], right: *two}
- {run: [import never-calculated.xlsx, rank dams], refused: D2}
- {run: [import return-periods.csv, rank dams], right: {Q.afp: 9.72e-5, R.afp: [8.0e-5, 9.2e-5]}}
- run: [import low-and-high.csv, explain C --trials 10000]
  right: {uncertainty.afp.p5: [1.2e-4, 1.5e-4], uncertainty.afp.mean: 1.5e-4, uncertainty.afp.above_guideline: 1}
  within: 0.02
- run: [import first.csv first-alternatives.csv, import renumbered.csv, rank alternatives]
  right: {Raise crest.csls: 2.399e+8}
- {run: [import first.csv, import ids-added.csv, rank dams], right: {count: 2}}
- {run: [import first.csv first-alternatives.csv, import second-loading.csv, rank alternatives], right: {count: 3}}
- {run: [import inventory.csv, import thinner-inventory.csv, rank dams --where hazard=high], right: {count: 1}}
- {run: [import inventory-other-headers.csv, rank dams], says: NPDP_Hazard}
- {run: [import inventory-na.csv, rank dams], never_says: '"dam": "NA'}
- {run: [import inventory-garbled-name.csv, rank dams], right: {count: 2}}
- {run: [import plain-dam-list.csv, rank dams], right: {count: 1}}
- {run: [import hazard-in-other-words.csv, rank dams], right: {0.dam: ZZ00003, 1.dam: ZZ00004, 2.dam: ZZ00002, 3.dam: ZZ00001}}
- {run: [import hazard-in-letters.csv, rank dams], says: hazard}
- {run: [import states-abroad.csv, rank dams --show state], right: {0.state: WA}}
- {run: [import manual-calculation.xlsx, rank dams], refused: D3}
- {run: [import cells-without-addresses.xlsx, rank dams], right: {0.afp: 3.0e-4}}
