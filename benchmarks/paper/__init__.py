"""The experiments of the ECPv2 paper, run again."""
