"""The controls around the view and the plots."""
