"""For maintainers, and not shipped: rebuilding the models, and measuring accuracy and speed."""
