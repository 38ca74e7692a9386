# Guerdouh 2024, Table 2.4. Each setting says whether the source states it.
name: guerdouh2024-table-2.4
problems:
  - sdp1: {m: [5, 10, 15, 20]}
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
tau: sqrt(n)                    # stated
epsilon: 1e-8                   # stated
start: given                    # stated
stop: mu                        # stated
step: damped(beta=0.9)          # stated
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
max_iterations: 3000            # ours: three times the largest printed count
