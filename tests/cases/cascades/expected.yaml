# Invented dams. The right values are by arithmetic.
- run: [import register.csv links.csv, cascades]
  # UP alone (0.2) costs 12 lives; with MID (0.4), 60; with both (0.4), 160.
  right: {UP.annual_life_loss: 0.012, UP.annual_life_loss_with_cascade: 0.0904, MID.annual_life_loss_with_cascade: 1.0e-3,
          MID.afp_induced: 8.0e-4, LOW.afp_induced: 4.05e-4}
- run: [import register.csv loop.csv]
  refused: UP
