"""The validation of the motion models. `tools/validate` runs it."""
