"""This package plays orders from the depots until trains return, with riders who choose for themselves."""
