"""What ``mood`` and ``ioi`` share: speed classes, and the SVM that tells them apart."""
