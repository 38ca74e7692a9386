# El Ghami 2005, Table 4.9. Each setting says whether the source states it.
name: elghami2005-table-4.9
problems:
  - netlib/ganges
  - netlib/gfrd-pnc
  - netlib/greenbea
  - netlib/greenbeb
  - netlib/grow15
  - netlib/grow22
  - netlib/grow7
  - netlib/israel
  - netlib/kb2
  - netlib/lotfi
  - netlib/maros
  - netlib/maros-r7
  - netlib/modszk1
  - netlib/nesm
  - netlib/perold
  - netlib/pilot
  - netlib/pilot.ja
  - netlib/pilot.we
  - netlib/pilot4
  - netlib/pilot87
  - netlib/pilotnov
  - netlib/recipe
  - netlib/sc105
  - netlib/sc205
  - netlib/sc50a
  - netlib/sc50b
  - netlib/scagr25
  - netlib/scagr7
  - netlib/scfxm1
  - netlib/scfxm2
  - netlib/scfxm3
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
