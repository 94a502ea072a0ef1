"""Routing the riders over lines whose runs are fixed."""
