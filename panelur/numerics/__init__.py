"""Private: batched arithmetic, arrays in and arrays out."""
