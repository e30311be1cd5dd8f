"""Private: limit laws, tables, simulation, the bootstrap and the chunk runner."""
