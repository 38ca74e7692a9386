# Guerdouh 2024, Table 3.3, with each xi as it is printed.
name: guerdouh2024-table-3.3-stated
problems:
  - netlib/afiro: {xi: 500}
  - netlib/adlittle: {xi: 3500}
  - netlib/blend: {xi: 89}
  - netlib/sc50a: {xi: 350}
  - netlib/sc50b: {xi: 325}
  - netlib/sc105: {xi: 720}
  - netlib/share2b: {xi: 400}
kernels:
  - sinh-integral:                # algorithm 7, as stated; its epsilon is absolute
      method: full-newton
      theta: [0.4, 0.5, 0.6, 0.7]
      epsilon: 1e-4
  - log: {method: highs}          # ours: in place of SeDuMi, which needs MATLAB. A peer ignores the kernel.
tau: 1/16                       # stated
tolerance: 1e-5                 # ours: what that epsilon gives
scaling: false                  # inferred
presolve: false                 # inferred
repeats: 3                      # ours
