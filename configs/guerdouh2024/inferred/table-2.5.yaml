# Guerdouh 2024, Table 2.5, under the settings that its counts imply.
name: guerdouh2024-table-2.5-inferred
problems:
  - sdp2: {m: [5, 10, 15, 20]}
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
  - coth-power-sr(p=log(n),q=log(n))
  - sinh-integral
theta: [0.1, 0.3, 0.5, 0.7, 0.9] # stated
tau: n                          # inferred: sqrt(n) is stated
epsilon: 1e-8                   # stated
start: given                    # stated
stop: gap                       # inferred
step: to-boundary(beta=0.75)    # inferred
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
max_iterations: 500             # inferred: the printed counts are cut off there
