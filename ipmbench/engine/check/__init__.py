"""The independent check. It sees the problem as it was read and an answer, and nothing of the method."""
