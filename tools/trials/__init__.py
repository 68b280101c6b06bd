"""The conventions that were tried on cells that miss print, each scored against the papers."""
