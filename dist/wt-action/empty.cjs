// Stands in for packages that are loaded and never used.
