"""The interior-point engine. It prints nothing and opens no problem or result file."""
