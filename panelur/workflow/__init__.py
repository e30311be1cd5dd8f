"""From tests to answers: reports, classification and comparison tables."""
