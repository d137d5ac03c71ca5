"""Which dams, failure modes and places bear the risk. The store ranks; this makes the tables."""
