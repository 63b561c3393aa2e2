"""The one way in for text and YAML files."""
