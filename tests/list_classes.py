"""Prints the unittest classes that a test file defines, as `module.Class`, for tests/run."""
import importlib
import sys
import unittest
from pathlib import Path

path = Path(sys.argv[1])
sys.path.insert(0, str(path.parent))
for name, value in vars(importlib.import_module(path.stem)).items():
    is_case = isinstance(value, type) and issubclass(value, unittest.TestCase)
    if is_case and value.__module__ == path.stem and unittest.TestLoader().getTestCaseNames(value):
        print(f"{path.stem}.{name}")
