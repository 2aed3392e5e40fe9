"""Label files, folds and fitting. Only this package imports scikit-learn."""
