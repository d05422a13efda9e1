"""Commands that find a plan, or answer a question about one."""
