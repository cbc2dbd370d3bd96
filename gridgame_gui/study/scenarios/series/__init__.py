"""Time series in scenarios, handled as arrays: their `difference`, its stored `changes`, and `scaling`."""
