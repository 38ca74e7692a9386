# El Ghami 2005, Table 4.2. Each setting says whether the source states it.
name: elghami2005-table-4.2
problems:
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
kernels:
  - log
  - self-regular(q=1.5)
  - self-regular(q=2)
  - self-regular(q=2.5)
  - exp-fraction(p=1)
theta: 0.99                     # stated
tau: 1                          # stated
epsilon: 1e-8                   # stated
start: embedding                # stated
stop: mu                        # stated
step: line-search               # inferred: no rule is stated, and this fits most kernels
count: newton                   # inferred
scaling: false                  # inferred
presolve: false                 # inferred
