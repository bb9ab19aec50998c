"""From ratings to a mapping and its report: the operation behind `mushra train`."""
