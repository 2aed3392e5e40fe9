"""Training of the shipped ``fusion`` networks. Needs PyTorch, which no user does."""
