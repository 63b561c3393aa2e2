# Needs this package: pip install ./examples/plugin
grammar: {path: weather.tsv}
input: {sentences: [it rains, it rains and it pours]}
semirings: [bottleneck]
outputs:
  - {format: jsonl}
