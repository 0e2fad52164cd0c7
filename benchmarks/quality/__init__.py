"""Result per evaluation: ecp beside the optimizers that people would use instead."""
