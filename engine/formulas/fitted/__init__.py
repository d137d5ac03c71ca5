"""Tables that are `fitted`: frequency curves given by a distribution and its moments."""
