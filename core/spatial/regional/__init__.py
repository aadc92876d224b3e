"""Regional kriging: the mean, L-CV and L-skewness as fields, seen through sampling error."""
