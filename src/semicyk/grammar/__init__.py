"""Grammars, trees and their notations."""
