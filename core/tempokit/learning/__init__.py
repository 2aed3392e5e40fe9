"""Label files, folds, training and evaluation."""
