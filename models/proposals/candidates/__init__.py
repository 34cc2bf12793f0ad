"""The changes worth looking at. Each kind is one function that yields `Candidate`s."""
