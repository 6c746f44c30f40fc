"""What every window shares: frame loop, palette, text, sound, cab input and the plan map."""
