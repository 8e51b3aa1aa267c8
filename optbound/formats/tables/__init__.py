"""Tables, as delimited text or in workbooks: links, gates, cuts, and the probabilities of their parts."""
