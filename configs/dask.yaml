# A corpus on Dask, which needs the extra `dask`. This starts two workers on this machine; for a
# cluster of your own, add --set executor.dask.address=tcp://HOST:8786.
grammar: {path: grammars/flights.pcfg}
input: {path: sentences/flights.txt}
semirings: [viterbi]
outputs:
  - {format: brackets, path: out/dask.ptb}
executor: {dask: {}}
jobs: 2
