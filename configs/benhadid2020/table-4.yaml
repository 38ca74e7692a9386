# Benhadid and Saoudi 2020, Table 4. Each setting says whether the source states it.
name: benhadid2020-table-4
problems:
  - ev1(m=50)
kernels:
  - log: {step: default}                   # inferred
  - log-exp(m=log(n)): {step: paper}       # stated: equation (28)
theta: 0.95                     # inferred: five outer iterations force about this
tau: 1                          # assumed: not stated
epsilon: 1e-4                   # stated
start: given                    # stated
stop: mu                        # stated
count: newton                   # inferred
tolerance: 1e-4                 # ours: the check cannot ask for more than epsilon
max_iterations: 200000          # ours
