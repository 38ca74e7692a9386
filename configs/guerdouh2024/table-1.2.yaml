# Guerdouh 2024, Table 1.2. Each setting says whether the source states it.
name: guerdouh2024-table-1.2
problems:
  - ef1
  - ef2
  - ef3
  - ef4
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
