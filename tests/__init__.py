"""The tests: solver/ mirrors xmpy, and packages/ mirrors basis_packages."""
