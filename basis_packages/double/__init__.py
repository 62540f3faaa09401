"""What the packages with a fixed B0 and a small matrix G have in common.

B0 is the basis at the last factorisation, and Bq the k columns of B that are not in B0. Then
`B = B0 P [[G, 0], [H, I]] Q` with G of order k and permutations P and Q.
"""
