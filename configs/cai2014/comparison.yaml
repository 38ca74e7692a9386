# Cai et al. 2014 print no experiment, but ask for one: their kernel, over its range of lambda,
# against the other kernels of their Table 1. Every setting is ours, and is ipmbench's default.
name: cai2014-comparison
problems:
  # El Ghami's first round of ten; write netlib/* for the whole set.
  - netlib/adlittle
  - netlib/afiro
  - netlib/degen2
  - netlib/degen3
  - netlib/grow15
  - netlib/maros
  - netlib/sc105
  - netlib/sc205
  - netlib/sctap2
  - netlib/shell
  - ev1: {m: [5, 1000]}
  - ev2: {m: [5, 1000]}
  - ev3: {m: [5, 1000]}
  - ev4: {m: [5, 1000]}
kernels:
  - log-tan-lambda: {lam: [0.01, 0.05, 8/(25*pi)]}
  - log
  - power: {q: [2, 3]}
  - self-regular(q=2)
  - exp: {p: [1, 2]}
  - exp-integral: {p: [1, 2]}
  - tan
  - log-tan
  - tan-exp-integral
  - power-linear(q=2)
  - power-growth(p=0.5,q=2)
theta: 0.99
tau: 1
epsilon: 1e-8
step: line-search
stop: accuracy
count: newton
