# El Ghami 2005, Table 4.10. Each setting says whether the source states it.
name: elghami2005-table-4.10
problems:
  - netlib/scorpion
  - netlib/scrs8
  - netlib/scsd1
  - netlib/scsd6
  - netlib/scsd8
  - netlib/sctap1
  - netlib/sctap2
  - netlib/sctap3
  - netlib/seba
  - netlib/share1b
  - netlib/share2b
  - netlib/shell
  - netlib/ship04l
  - netlib/ship04s
  - netlib/ship08l
  - netlib/ship08s
  - netlib/ship12l
  - netlib/ship12s
  - netlib/sierra
  - netlib/stair
  - netlib/standata
  - netlib/standgub
  - netlib/standmps
  - netlib/stocfor1
  - netlib/stocfor2
  - netlib/stocfor3
  - netlib/truss
  - netlib/tuff
  - netlib/vtp.base
  - netlib/wood1p
  - netlib/woodw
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
