"""One function and one typed options object for each thing that the product does."""
