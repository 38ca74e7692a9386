# Guerdouh 2024, Table 3.2, with each xi as it is printed.
name: guerdouh2024-table-3.2-stated
problems:
  - netlib/afiro: {xi: 500}
  - netlib/adlittle: {xi: 3500}
  - netlib/blend: {xi: 89}
  - netlib/sc50a: {xi: 350}
  - netlib/sc50b: {xi: 325}
  - netlib/sc105: {xi: 720}
  - netlib/sc205: {xi: 200}
  - netlib/scagr7: {xi: 500}
  - netlib/share2b: {xi: 400}
  - netlib/stocfor1: {xi: 6300}
kernels:
  # Algorithms 1 to 6, each with its stated theta. Their directions are not in the source,
  # so the classical one is assumed.
  - log:
      theta:
        - 1/(8*sqrt(2)*n)
        - 5/(36*n)
        - 1/(7*sqrt(2)*n)
        - 1/(16*n)
        - 1/(8*n)
        - 1/(22*n)
  # Algorithm 7, as stated.
  - sinh-integral: {theta: 1/(5*sqrt(2)*n)}
method: full-newton             # stated
tau: 1/16                       # stated
epsilon: 1e-4                   # stated; absolute for full-newton
tolerance: 1e-5                 # ours: what that epsilon gives
scaling: false                  # inferred
presolve: false                 # inferred
