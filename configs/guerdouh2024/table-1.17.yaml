# Guerdouh 2024, Table 1.17. Each setting says whether the source states it.
name: guerdouh2024-table-1.17
problems:
  - netlib/afiro
  - netlib/blend
  - netlib/bore3d
  - netlib/degen2
  - netlib/degen3
  - netlib/nug05
  - netlib/nug06
  - netlib/nug07
  - netlib/nug08
  - netlib/qap8
  - netlib/scsd1
  - netlib/scsd6
  - netlib/scsd8
  - netlib/sctap1
  - netlib/sctap2
  - netlib/sctap3
kernels:
  - power(q=2)
  - power(q=4)
  - exp-power(p=2)
  - exp-power(p=4)
  - exp(p=2)
  - exp(p=4)
  - tan-power(p=2)
  - tan-power(p=4)
  - log-power(q=2)
  - log-power(q=4)
  - coth-power(p=2)
  - coth-power(p=4)
theta: 0.9                      # stated
tau: n                          # stated
epsilon: 1e-8                   # stated
start: embedding                # assumed: no start is stated
stop: mu                        # stated
step: damped(beta=0.9)          # stated
count: at-least-one             # inferred: without it the EV2 and EV3 counts do not match
scaling: false                  # inferred
presolve: false                 # inferred
