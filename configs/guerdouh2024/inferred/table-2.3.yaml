# Guerdouh 2024, Table 2.3, under the settings that its counts imply.
name: guerdouh2024-table-2.3-inferred
problems:
  - sdp1: {m: [5, 10, 15, 20]}
kernels:                        # the tau of each column is fitted to its counts
  - log
  - power-linear(q=2): {tau: n}  # inferred
  - power-linear(q=3): {tau: n}  # inferred
  - power-linear(q=4): {tau: n}  # inferred
  - log-tan-lambda(lam=8/(25*pi))
  - sin
  - log-exp-power(p=3): {tau: n}  # inferred
  - log-exp-power(p=4): {tau: n}  # inferred
  - coth-squared-log
  - coth
  - exp-fraction(p=2)
  - exp-fraction(p=3)
  - exp-fraction(p=4)
  - coth-exp
  - tan-power(p=2)
  - tan-power(p=3)
  - tan-power(p=4)
  - tan-power-sr(p=2,q=2)
  - tan-power-sr(p=3,q=2)
  - tan-power-sr(p=4,q=3)
  - power(q=2)
  - coth-power-sr(p=2,q=2)
  - coth-power-sr(p=3,q=2)
  - coth-power-sr(p=4,q=3)
  - coth-power(p=2)
  - coth-power(p=3)
  - coth-power(p=4)
theta: [0.1, 0.3, 0.5, 0.7, 0.9] # stated
tau: sqrt(n)                    # stated
epsilon: 1e-8                   # stated
start: given                    # stated
stop: gap                       # inferred
step: to-boundary(beta=0.75)    # inferred
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
max_iterations: 500             # inferred: the printed counts are cut off there
