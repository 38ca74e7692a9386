# Benhadid and Saoudi's example, at a smaller size.
problems: ev1(m=6)
kernels:
  - log: {step: default}
  - log-exp(m=log(n)): {step: paper}
theta: 0.95
epsilon: 1e-4
stop: mu
tolerance: 1e-4
max_iterations: 200000
