# An invented book on real market history. docs/start/public-history.md says where to download the files.
label: Invented book on public market history
as_of: 2022-12-28
reporting_currency: USD
approach: [sa, ima]
market_folder: downloads
