"""This package puts a plan into words, once for the plan itself, the board, the terminal and the exports."""
