# A slice of Zerari's Tables 6.1 to 6.5.
problems: [zerari1, zerari2, zerari3, cube(m=3)]
kernels:
  - exp-fraction-integral(p=1)
  - log-power-pq(p=1,q=log(n))
theta: [0.5, 0.9]
stop: mu
step: damped(beta=0.7)
count: at-least-one
