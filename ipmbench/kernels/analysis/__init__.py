"""What can be said of a kernel without running it: eligibility, proofs, sampling and bounds."""
