"""Solved incidents into plans, in the plan's figures and a dispatcher's words."""
