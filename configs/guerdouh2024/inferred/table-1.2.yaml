# Guerdouh 2024, Table 1.2, under the settings that its counts imply.
name: guerdouh2024-table-1.2-inferred
problems:
  - ef1
  - ef2
  - ef3-printed                 # inferred
  - ef4-printed                 # inferred
kernels:
  - log
  - exp(p=2)
  - exp-integral(p=log(1+n))
  - log-tan
  - coth-squared-log
  - coth-exp
theta: [0.1, 0.3, 0.5, 0.7, 0.9] # stated
tau: n                          # stated
epsilon: 1e-8                   # stated
start: given                    # stated
stop: mu                        # stated
step: damped(beta=0.9)          # stated
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
newton_matrix: each-outer       # inferred
shortest_step: 1e-9             # inferred
max_iterations: 1000            # ours: above every printed count
