"""The experiments of the ECPv2 paper, run again.

The claims come from the paper's text and captions, which give few numbers to compare with. Its
comparisons have 100 runs throughout, and the slow ones here have fewer. Problems named `authors-`
are as the authors' published ECP program defines them, and we take it that the paper used those.

Variants take turns run by run, so that a busy machine slows all alike. The authors' program tests
candidates one at a time and ours in blocks, so their speed-ups can differ from ours. The number of
candidates depends on neither the program nor the machine.
"""
