"""What a user hands over and gets back: models, options, results, and the check of their proofs."""
