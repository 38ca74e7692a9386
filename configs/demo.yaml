# Five kernels on built-in problems: needs no download and takes a few seconds.
name: demo
problems:
  - ef2
  - ef4
  - ev1(m=500)
  - ev4(m=500)
  - zerari1
  - cube(m=10)
kernels:
  - log
  - power: {q: [2, 3]}
  - coth-exp
  - {name: mine, psi: "(t^2-1)/2 + (1/t-1)/2 - log(t)/2"}
theta: [0.9, 0.99]
