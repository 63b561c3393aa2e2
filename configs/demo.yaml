# One ambiguous sentence and several questions about it. `make demo` runs this.
grammar: {path: grammars/flights.pcfg}
input:
  sentences:
    - can you book TWA flights
    - can you TWA
semirings: [counting, probability, {kbest: {k: 5}}]
outputs:
  - {format: text}
