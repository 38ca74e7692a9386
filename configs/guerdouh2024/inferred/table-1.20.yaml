# Guerdouh 2024, Table 1.20, under the settings that its counts imply.
name: guerdouh2024-table-1.20-inferred
problems:
  - ev3: {m: [5, 25, 50, 100, 200, 400, 1000]}
kernels:
  - power(q=2)
  - power(q=4)
  - exp-power(p=2)
  - exp-power(p=4)
  - exp(p=2)
  - exp(p=4)
  - tan-power(p=2)
  - tan-power(p=4)
  - log-power(q=2)
  - log-power(q=4)
  - coth-power(p=2)
  - coth-power(p=4)
theta: [0.7, 0.9, 0.95, 0.99]   # stated
tau: n                          # stated
epsilon: 1e-8                   # stated
start: given                    # stated
stop: mu                        # stated
step: damped(beta=0.9)          # stated
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
newton_matrix: each-outer       # inferred
shortest_step: 1e-9             # inferred
max_iterations: 1000            # ours: above every printed count
