# What the shipped weights were fitted with. Debian's PyTorch gives other roundings, and takes half as long again.
channels: [conda-forge]
dependencies:
  - python=3.11
  - pytorch-cpu=2.13.0
  - numpy=2.4.6
  - scipy=1.17.1
  - pysoundfile=0.14.0
  - mido=1.2.10
