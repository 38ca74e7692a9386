# A slice of Guerdouh's chapters 1 to 3. No size makes n mu land on epsilon.
problems:
  - ef2
  - ev2(m=25)
  - ev3(m=200)
  - sdp2(m=10): {tau: sqrt(n)}
kernels:
  - log
  - coth-exp
  - coth-log(p=2)
  - coth-power-sr(p=2,q=2)
theta: [0.7, 0.9]
tau: n
stop: mu
step: damped(beta=0.9)
count: at-least-one
