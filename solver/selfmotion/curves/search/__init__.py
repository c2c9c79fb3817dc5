"""Finding every curve: seeds in, curves and singular points out."""
