"""Reid's (1982) sparsity-exploiting Bartels-Golub update, for the whole basis or for G."""
