# A slice of El Ghami's Tables 4.8 to 4.10. Needs the Netlib files.
problems: [netlib/afiro, netlib/adlittle, netlib/sc105, netlib/sc205]
kernels:
  - log
  - self-regular(q=1.5)
  - power(q=1.5)
  - finite(p=1,sigma=1)
theta: 0.99
start: embedding
stop: mu
