"""Read tables as people save them: from files to cells, to named columns, to typed values."""
