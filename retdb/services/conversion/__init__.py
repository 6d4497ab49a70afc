"""Pooling stored indices for other conditions: `convert`, `identify`, `fit kovats`, `standard`."""
