# AN EXAMPLE, and no agency's own scale. Agencies' names and edges differ, so replace these with
# yours before you import a real register: the edges decide each dam's risk.
name: Example scale (replace with your agency's)

# Each category is [low, high]. It is read as that range, with its geometric mean as the best
# estimate. Write null for an open end, which is then set a decade from the other.

# The annual probability of failure
likelihood:
  Remote: [null, 1e-6]
  Low: [1e-6, 1e-5]
  Moderate: [1e-5, 1e-4]
  High: [1e-4, 1e-3]
  Very high: [1e-3, 1e-2]

# The lives lost because of the breach
life_loss:
  Level 0: [0, 0]
  Level 1: [0.1, 1]
  Level 2: [1, 10]
  Level 3: [10, 100]
  Level 4: [100, 1000]
  Level 5: [1000, null]
