"""This package works out the advice for riders, once a plan has its orders, forecast and kerbs."""
