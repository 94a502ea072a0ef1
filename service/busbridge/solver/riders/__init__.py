"""This package routes the riders over lines whose runs are fixed."""
