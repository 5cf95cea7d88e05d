<!-- An invented confirmation in FpML 5, for frtb import. The party "bank" buys euros forward. -->
<dataDocument xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-10">
  <trade>
    <tradeHeader>
      <partyTradeIdentifier>
        <partyReference href="bank"/>
        <tradeId>FWD-8</tradeId>
      </partyTradeIdentifier>
      <tradeDate>2025-12-15</tradeDate>
    </tradeHeader>
    <fxSingleLeg>
      <exchangedCurrency1>
        <payerPartyReference href="client"/>
        <receiverPartyReference href="bank"/>
        <paymentAmount><currency>EUR</currency><amount>500000</amount></paymentAmount>
      </exchangedCurrency1>
      <exchangedCurrency2>
        <payerPartyReference href="bank"/>
        <receiverPartyReference href="client"/>
        <paymentAmount><currency>USD</currency><amount>590000</amount></paymentAmount>
      </exchangedCurrency2>
      <valueDate>2026-06-30</valueDate>
      <exchangeRate>
        <quotedCurrencyPair>
          <currency1>EUR</currency1>
          <currency2>USD</currency2>
          <quoteBasis>Currency2PerCurrency1</quoteBasis>
        </quotedCurrencyPair>
        <rate>1.18</rate>
      </exchangeRate>
    </fxSingleLeg>
  </trade>
  <party id="bank"><partyId>BANK</partyId></party>
  <party id="client"><partyId>CLIENT</partyId></party>
</dataDocument>
