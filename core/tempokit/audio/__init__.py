"""Files, arrays and sample blocks become one mono stream."""
