# Columns that several tables have. A declaration takes one with "name: shared".
as_of: {type: date, doc: The run date.}
run_id: {type: text, doc: The run that wrote the row. See `runs`.}
rulebook: {type: text, doc: The rulebook's name.}
approach: {type: text, doc: "`sa` (standardised), `ssa` (simplified standardised) or `ima` (internal models)."}
currency: {type: text, doc: "The reporting currency, in which every amount of the row is."}
source_file: {type: text, doc: The file that the row came from.}
source_line: {type: integer, doc: "Its line in that file, from 1. In Parquet and Delta files, its row."}
scope: {type: text, doc: "`firm`, `entity` or `desk`. Each node is computed on its own, so desks do not add up to the firm."}
node: {type: text, doc: "The name of the desk or legal entity, or `firm`."}
trade_id: {type: text, doc: The trade.}
desk: {type: text, doc: The trading desk.}
component: {type: text, doc: "`sbm`, `drc`, `rrao`, `fund_short`, `rrao_exempt_hedges` (2019); `sbm_multiplier`, `simplified_multiplier`, `own_multiplier` (EU); `vertex`, `options`, `convertibles`, `drc` (2013); `specific`, `general`, `options` (simplified, and Basel 2.5); `fuller`, `drc`, `diversification` (BaFin); `credit` (banking book); `switching_surcharge`; and those of the internal-models page."}
risk_class: {type: text, doc: "`girr`, `csr_ns`, `csr_snc`, `csr_sc`, `equity`, `commodity` or `fx`. Default risk uses the `csr_` names."}
measure: {type: text, doc: "`delta`, `vega` or `curvature`."}
scenario: {type: text, doc: "The correlation scenario: `low`, `medium` or `high`."}
factor_class: {type: text, doc: "The factors that move: `all`, `rates`, `credit`, `equity`, `fx` or `commodity`."}
risk_factor: {type: text, doc: "The risk factor's labels, joined by spaces. For expected shortfall, a curve."}
contribution: {type: number, doc: "The Euler contribution. A node's add up to its capital, or under `ima` to each `component`'s figure."}
desk_contribution: {type: number, doc: The row's Euler contribution to its desk's capital.}
entity_contribution: {type: number, doc: To its legal entity's.}
firm_contribution: {type: number, doc: To the firm's.}
standalone: {type: text, doc: "The fund or legal entity that is capitalised alone and added to the node. Blank: the rest of the node."}
level: {type: text, doc: "`firm`, `business_line`, `desk` or `portfolio`; or `entity`, which is a cut beside the tree."}
parent: {type: text, doc: "The node above. Blank for the firm and for legal entities."}
parent_level: {type: text, doc: Its level.}
