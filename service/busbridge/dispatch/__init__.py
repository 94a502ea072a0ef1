"""This package gives buses their orders: it finds them, forecasts their effect, and keeps account of them."""
