"""The engine. It takes semiring objects, never names."""
