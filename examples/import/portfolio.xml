<!-- An invented portfolio in ORE's format, for frtb import. -->
<Portfolio>
  <Trade id="FWD-7">
    <TradeType>FxForward</TradeType>
    <FxForwardData>
      <ValueDate>2026-06-30</ValueDate>
      <BoughtCurrency>EUR</BoughtCurrency>
      <BoughtAmount>500000</BoughtAmount>
      <SoldCurrency>USD</SoldCurrency>
      <SoldAmount>590000</SoldAmount>
    </FxForwardData>
  </Trade>
</Portfolio>
