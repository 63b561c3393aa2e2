# One sentence as a page to explore, a picture, a packed forest for Graphviz, and LaTeX.
grammar: {path: grammars/flights.pcfg}
input: {sentences: [can you book TWA flights]}
semirings: [probability, {kbest: {k: 2}}]
outputs:
  - {format: html, path: out/flights.html}
  - {format: svg, path: out/flights.svg}
  - {format: dot, path: out/flights.dot}
  - {format: latex, path: out/flights.tex}
