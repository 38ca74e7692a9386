# Guerdouh 2024, Table 1.7, under the settings that its counts imply.
name: guerdouh2024-table-1.7-inferred
problems:
  - ev2: {m: [5, 25, 50, 100, 200, 400, 1000]}
kernels:
  - log
  - log-growth(p=0.5)
  - log-sqrt
  - log-power(q=2)
  - log-power(q=log(n)/2)
  - log-exp-power(p=1)
  - log-exp-power(p=2)
  - log-exp(m=2)
  - log-exp(m=log(n))
  - log-tan
  - log-tan-lambda(lam=0.05)
  - log-tan-integral(p=2)
  - log-tan-integral(p=floor(log(n)))
  - coth-squared-log
  - coth-log(p=1)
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
