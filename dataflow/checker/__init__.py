"""Proofs and counterexamples for assertions, divisions, accesses to memory and overflow."""
