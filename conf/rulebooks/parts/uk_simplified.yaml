# The PRA's simplified approach. It is the EU's but for what follows, and every figure taken over is SECOND-HAND here
# unless it is marked FROM MEMORY or CHOICE. Its groups of specific risk run up to 50%, up to 100% and above (336).
extends: eu_simplified.yaml
simplified:
  scaling: {securitisation: null}  # 325(2): scaled as debt
  fx_reliefs: {pegged: null}  # It has no ERM II rules.
  options:
    caution: "is charged by Basel's rules for options: the PRA's were not checked"
