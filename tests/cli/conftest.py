from tests.runs.conftest import here

__all__ = ["here"]
