# The currency of an inflation index, by the first part of its name: UK in FpML's UK-RPI and in ORE's UKRPI.
# A first part that is itself a currency in use, as in JPY-CPI-EXF, needs no entry.
AUD: [AU]
CAD: [CA]
CHF: [SWF]
DKK: [DEK, DK]
EUR: [BE, BLG, DE, DEM, ES, ESP, EU, FIN, FR, FRC, GRD, IRL, IT, ITL, LUX, NLG, POR]
GBP: [UK]
JPY: [JP]
SEK: [SE]
USD: [US, USA]
ZAR: [ZA]
