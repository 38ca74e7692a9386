# Guerdouh 2024, Table 1.25, under the settings that its counts imply.
name: guerdouh2024-table-1.25-inferred
problems:
  - ev2: {m: [5, 25, 50, 100, 200, 400, 1000]}
kernels:
  - coth-exp
  - coth-log(p=2)
  - coth-log(p=3)
  - coth-log(p=4)
  - coth-log(p=log(n)/2-1)
  - coth-power(p=2)
  - coth-power(p=3)
  - coth-power(p=4)
  - coth-power(p=log(n)/2-1)
  - coth-power-sr(p=2,q=2)
  - coth-power-sr(p=3,q=2)
  - coth-power-sr(p=4,q=3)
  - coth-power-sr(p=3,q=3)
  - coth-power-sr(p=4,q=4)
  - coth-power-sr(p=log(n),q=log(n))
  - sinh-integral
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
