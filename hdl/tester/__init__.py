"""The error-rate tester: a source of noisy codewords before the decoder, and counters behind it."""
