"""The codes of CCSDS, 5G NR and DVB-S2, built from their standards' tables."""
