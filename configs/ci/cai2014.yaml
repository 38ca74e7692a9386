# A slice of the comparison that Cai et al. ask for.
problems: [ev1(m=6), ev4(m=1000)]
kernels:
  - log-tan-lambda: {lam: [0.01, 8/(25*pi)]}
  - tan
  - tan-exp-integral
