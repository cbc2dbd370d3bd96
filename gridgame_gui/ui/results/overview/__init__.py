"""The first page of a result: what is saved, what to agree, who pays whom, and whether all would stay."""
