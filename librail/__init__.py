"""The railway's model: track, rolling stock, force laws, speed profile and signalling tables."""
