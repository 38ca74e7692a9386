# Guerdouh 2024, Table 1.14, under the settings that its counts imply.
name: guerdouh2024-table-1.14-inferred
problems:
  - ev3: {m: [5, 25, 50, 100, 200, 400, 1000]}
  - ev4: {m: [5, 25, 50, 100, 200, 400, 1000]}
kernels:
  - coth-log(p=1)
  - coth-log(p=2)
  - coth-log(p=3)
  - coth-log(p=4)
  - coth-log(p=log(n)/2-1)
  - log-power(q=2)
  - coth-squared-log
theta: [0.7, 0.9, 0.99]         # stated
tau: n                          # stated
epsilon: 1e-8                   # stated
start: given                    # stated
stop: mu                        # stated
step: damped(beta=0.9)          # stated
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
newton_matrix: each-outer       # inferred
shortest_step: 1e-9             # inferred
max_iterations: 1000            # ours: above every printed count
