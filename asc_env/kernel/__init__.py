"""The compiled core that every environment and method runs on. Times are integer ticks."""
