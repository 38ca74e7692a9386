# El Ghami 2005, Table 4.8. Each setting says whether the source states it.
name: elghami2005-table-4.8
problems:
  - netlib/25fv47
  - netlib/80bau3b
  - netlib/adlittle
  - netlib/afiro
  - netlib/agg
  - netlib/agg2
  - netlib/agg3
  - netlib/bandm
  - netlib/beaconfd
  - netlib/blend
  - netlib/bnl1
  - netlib/bnl2
  - netlib/boeing1
  - netlib/boeing2
  - netlib/bore3d
  - netlib/brandy
  - netlib/capri
  - netlib/cycle
  - netlib/czprob
  - netlib/d2q06c
  - netlib/d6cube
  - netlib/degen2
  - netlib/degen3
  - netlib/dfl001
  - netlib/e226
  - netlib/etamacro
  - netlib/fffff800
  - netlib/finnis
  - netlib/fit1d
  - netlib/fit1p
  - netlib/fit2d
  - netlib/fit2p
  - netlib/forplan
kernels:
  - log
  - self-regular(q=1.5)
  - power(q=1.5)
  - finite(p=1,sigma=1)
  - finite(p=1,sigma=1.5)
theta: 0.99                     # stated
tau: 1                          # stated
epsilon: 1e-8                   # stated
start: embedding                # stated
stop: mu                        # stated
step: line-search               # inferred: no rule is stated, and this fits most kernels
count: newton                   # inferred
scaling: false                  # inferred
presolve: false                 # inferred
