"""Tables that hold several scores in a row, turned into a row for each rating."""
