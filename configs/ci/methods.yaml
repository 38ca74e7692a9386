# Every method, on LPs and an SDP.
problems:
  - ef1
  - ef4
  - ev4(m=6)
  - zerari3: {method: [generic, predictor-corrector, clarabel]}
kernels: [log, sinh-integral]
method: [generic, predictor-corrector, full-newton, highs, clarabel]
start: [given, embedding]
xi: 10
