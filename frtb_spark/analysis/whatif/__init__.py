"""Capital again, with trades added, removed or scaled, a rule set otherwise, or an issuer downgraded."""
