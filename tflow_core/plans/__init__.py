"""Plans, their independent check, and what can be read off them."""
