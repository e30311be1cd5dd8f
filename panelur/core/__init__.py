"""What every test shares: the base class, results, summaries, diagnostics and plots."""
