"""What happens while one general clock runs: integrals of the rates' matrix exponential against its distribution."""
