"""The folded decoder's hardware. The modules above this folder work out its numbers, and import no Amaranth."""
