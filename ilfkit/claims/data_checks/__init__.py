"""Signs that claims were read well, but aren't what the filing takes them for. Each gives a finding."""
