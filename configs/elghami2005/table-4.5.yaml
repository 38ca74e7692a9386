# El Ghami 2005, Table 4.5. Each setting says whether the source states it.
name: elghami2005-table-4.5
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
  - power-growth(p=0.5,q=1.5)
  - power-growth(p=0.5,q=2)
  - power-growth(p=0.8,q=1.5)
  - power-growth(p=0.8,q=2)
theta: 0.99                     # stated
tau: 1                          # stated
epsilon: 1e-8                   # stated
start: embedding                # stated
stop: mu                        # stated
step: line-search               # inferred: no rule is stated, and this fits most kernels
count: newton                   # inferred
scaling: false                  # inferred
presolve: false                 # inferred
