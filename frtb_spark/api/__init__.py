"""The public functions. Import them from `frtb_spark`."""
