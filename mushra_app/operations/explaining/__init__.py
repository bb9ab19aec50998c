"""Pictures and playable sounds that show why an estimate scored as it did."""
