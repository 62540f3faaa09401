"""The basis packages that come with xmpy, and the kernels that they share."""
