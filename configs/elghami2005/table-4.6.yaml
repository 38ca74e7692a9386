# El Ghami 2005, Table 4.6. Each setting says whether the source states it.
name: elghami2005-table-4.6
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
  - finite(p=0,sigma=1)
  - finite(p=0.5,sigma=1)
  - finite(p=0.8,sigma=1)
  - finite(p=1,sigma=1)
  - finite(p=1,sigma=1.5)
  - finite(p=1,sigma=2)
  - finite(p=1,sigma=2.5)
theta: 0.99                     # stated
tau: 1                          # stated
epsilon: 1e-8                   # stated
start: embedding                # stated
stop: mu                        # stated
step: line-search               # inferred: no rule is stated, and this fits most kernels
count: newton                   # inferred
scaling: false                  # inferred
presolve: false                 # inferred
