# Every default calendar that QuantLib has too, with each day on which the two differ and why.
# Where QuantLib lists lunar or decreed holidays year by year, the years end with its list.
USD: {quantlib: UnitedStates.FederalReserve, years: [2015, 2040]}
SOFR: {quantlib: UnitedStates.SOFR, years: [2015, 2040]}
NYSE: {quantlib: UnitedStates.NYSE, years: [2015, 2040]}
EUR: {quantlib: TARGET, years: [2015, 2040]}
GBP: {quantlib: UnitedKingdom, years: [2015, 2040]}
JPY: {quantlib: Japan, years: [2015, 2040]}
CHF: {quantlib: Switzerland, years: [2015, 2040]}
CAD: {quantlib: Canada, years: [2015, 2040]}
AUD:
  quantlib: Australia
  years: [2015, 2040]
  closed_only_here:
    why: "QuantLib lacks the Monday that New South Wales adds to Anzac Day"
    days: [2026-04-27, 2027-04-26]
NZD: {quantlib: NewZealand, years: [2015, 2040]}
SEK: {quantlib: Sweden, years: [2015, 2040]}
NOK: {quantlib: Norway, years: [2015, 2040]}
DKK: {quantlib: Denmark, years: [2015, 2040]}
ISK: {quantlib: Iceland, years: [2015, 2040]}
CZK: {quantlib: CzechRepublic, years: [2015, 2040]}
MXN: {quantlib: Mexico, years: [2015, 2040]}
BRL: {quantlib: Brazil, years: [2015, 2040]}
ZAR: {quantlib: SouthAfrica, years: [2023, 2028]}
CLP: {quantlib: Chile, years: [2023, 2028]}
PLN:
  quantlib: Poland
  years: [2023, 2028]
  closed_only_here:
    why: "QuantLib lacks Christmas Eve, a public holiday from 2025"
    days: [2025-12-24, 2026-12-24, 2027-12-24]
HUF:
  quantlib: Hungary
  years: [2023, 2028]
  closed_only_here:
    why: "QuantLib lacks the decreed bridge days and Christmas Eve"
    days: [2024-08-19, 2024-12-24, 2024-12-27, 2025-05-02, 2025-10-24, 2025-12-24, 2026-01-02, 2026-08-21,
      2026-12-24, 2027-12-24]
RON:
  quantlib: Romania.Public
  years: [2023, 2028]
  closed_only_here:
    why: "QuantLib lacks Orthodox Good Friday, Epiphany and Saint John"
    days: [2023-04-14, 2024-05-03, 2025-01-06, 2025-01-07, 2025-04-18, 2026-01-06, 2026-01-07, 2026-04-10,
      2027-01-06, 2027-01-07, 2027-04-30, 2028-01-06, 2028-01-07, 2028-04-14]
RSD:
  quantlib: Serbia
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks Orthodox Easter, 2 May and holidays moved from a Sunday"
    days: [2023-01-03, 2023-04-14, 2023-04-17, 2023-05-02, 2024-05-02, 2024-05-03, 2024-05-06, 2025-05-02,
      2026-02-17, 2026-04-10, 2026-04-13]
  closed_only_in_quantlib:
    why: "QuantLib's is the exchange's, with Western Easter and 31 December"
    days: [2023-04-07, 2023-04-10, 2024-03-29, 2024-04-01, 2024-12-31, 2025-12-31, 2026-04-03, 2026-04-06,
      2026-12-31]
TRY:
  quantlib: Turkey
  years: [2023, 2026]
  closed_only_in_quantlib:
    why: "days next to an Eid, which the package does not count as whole holidays"
    days: [2025-04-02, 2026-05-26]
RUB:
  quantlib: Russia
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks the decreed days off and part of the New Year break"
    days: [2023-01-06, 2023-02-24, 2023-05-08, 2024-04-29, 2024-04-30, 2024-05-10, 2024-12-30, 2024-12-31,
      2025-01-06, 2025-01-08, 2025-05-02, 2025-05-08, 2025-06-13, 2025-11-03, 2025-12-31, 2026-01-06,
      2026-01-08, 2026-01-09, 2026-12-31]
  closed_only_in_quantlib:
    why: "QuantLib moves a weekend holiday to Monday, where the decree moved it elsewhere"
    days: [2023-01-09, 2025-02-24, 2025-03-10]
UAH:
  quantlib: Ukraine
  years: [2023, 2026]
  closed_only_in_quantlib:
    why: "the package has no days off under martial law"
    days: [2023-01-02, 2023-01-09, 2023-03-08, 2023-04-17, 2023-05-01, 2023-05-02, 2023-05-09, 2023-06-05,
      2023-06-28, 2023-08-24, 2024-01-01, 2024-01-08, 2024-03-08, 2024-05-01, 2024-05-02, 2024-05-06,
      2024-05-09, 2024-06-24, 2024-06-28, 2024-10-14, 2025-01-01, 2025-01-07, 2025-03-10, 2025-04-21,
      2025-05-01, 2025-05-02, 2025-05-09, 2025-06-09, 2025-10-14, 2026-01-01, 2026-01-07, 2026-03-09,
      2026-04-13, 2026-05-01, 2026-05-11, 2026-06-01, 2026-08-24, 2026-10-14]
ILS:
  quantlib: Israel.SHIR
  years: [2023, 2026]
  closed_only_in_quantlib:
    why: "QuantLib's only calendars from Monday to Friday are for fixings, which also rest on eves, Shushan Purim, an election day and foreign holidays"
    days: [2023-01-02, 2023-03-08, 2023-04-05, 2023-04-07, 2023-04-10, 2023-05-29, 2023-09-15, 2023-12-25,
      2023-12-26, 2024-01-01, 2024-02-27, 2024-03-25, 2024-03-29, 2024-04-22, 2024-05-27, 2024-10-02,
      2024-12-25, 2024-12-26, 2025-01-01, 2025-04-18, 2025-05-26, 2025-09-22, 2025-12-25, 2025-12-26,
      2026-01-01, 2026-03-04, 2026-04-01, 2026-04-03, 2026-05-25, 2026-09-11, 2026-12-25]
SHIR:
  quantlib: Israel.SHIR
  years: [2023, 2028]
  closed_only_in_quantlib:
    why: "single closures that are not in the package: two foreign holidays and a municipal election"
    days: [2023-01-02, 2023-04-10, 2024-02-27]
SAR:
  quantlib: SaudiArabia
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks holidays moved from a weekend"
    days: [2023-04-26, 2023-07-02, 2023-09-24, 2026-03-24, 2026-05-31]
  closed_only_in_quantlib:
    why: "QuantLib's is the exchange's, with longer Eid breaks"
    days: [2023-04-17, 2023-04-18, 2023-04-19, 2023-04-20, 2023-06-25, 2023-06-26, 2024-04-04, 2024-04-07,
      2024-04-08, 2024-06-20, 2025-03-27, 2026-03-17, 2026-03-18, 2026-05-24, 2026-05-25]
BWP:
  quantlib: Botswana
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks the second days of New Year and President's Day, and some moved or decreed days"
    days: [2023-07-18, 2024-01-02, 2024-07-16, 2024-10-30, 2024-10-31, 2025-01-02, 2025-07-22, 2025-09-29,
      2026-01-02, 2026-05-15, 2026-07-21, 2026-12-28]
  closed_only_in_quantlib:
    why: "QuantLib moves a weekend holiday on to Tuesday"
    days: [2023-10-03]
HKD: {quantlib: HongKong, years: [2023, 2026]}
SGD:
  quantlib: Singapore
  years: [2023, 2027]
  closed_only_in_quantlib:
    why: "QuantLib has Eid al-Fitr on the Friday, and the package on the Saturday"
    days: [2026-03-20]
CNY: {quantlib: China.IB, years: [2023, 2026]}
CNH:
  quantlib: China.SSE+HongKong
  years: [2023, 2026]
  closed_only_in_quantlib:
    why: "only the Shanghai exchange closed on the eve of the new year"
    days: [2024-02-09]
TWD:
  quantlib: Taiwan
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks three holidays that were restored in 2025"
    days: [2025-09-29, 2025-10-24, 2025-12-25, 2026-09-28, 2026-10-26, 2026-12-25]
  closed_only_in_quantlib:
    why: "QuantLib's is the exchange's, which stops trading before the lunar new year"
    days: [2025-01-23, 2025-01-24, 2026-02-12, 2026-02-13]
KRW:
  quantlib: SouthKorea.Settlement
  years: [2023, 2028]
  closed_only_here:
    why: "QuantLib lacks elections, Constitution Day and days in lieu"
    days: [2025-06-03, 2026-06-03, 2026-07-17, 2027-05-03, 2027-07-19, 2028-04-12, 2028-07-17]
INR:
  quantlib: India
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks the banks' annual closing, Ganesh Chaturthi and Diwali of 2025, and has a holiday of 2023 a day later"
    days: [2023-09-28, 2025-04-01, 2025-08-27, 2025-10-21]
  closed_only_in_quantlib:
    why: "closures declared at short notice, which the package lacks"
    days: [2023-09-29, 2024-01-22, 2024-05-20]
THB:
  quantlib: Thailand
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks special holidays from 2025, and the Buddhist ones of 2026"
    days: [2025-06-02, 2025-08-11, 2026-01-02, 2026-03-03, 2026-06-01, 2026-07-29, 2026-10-16, 2026-12-16]
MYR:
  quantlib: Malaysia
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks a day in lieu of Vesak"
    days: [2026-06-02]
  closed_only_in_quantlib:
    why: "the package lacks a day in lieu of the Islamic new year"
    days: [2024-07-08]
IDR:
  quantlib: Indonesia
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks a day of joint leave"
    days: [2025-08-18]
  closed_only_in_quantlib:
    why: "QuantLib's is the exchange's, which closes on 31 December"
    days: [2024-12-31, 2025-12-31, 2026-12-31]
PHP:
  quantlib: Philippines
  years: [2023, 2026]
  closed_only_in_quantlib:
    why: "a closure for a typhoon, which the package lacks"
    days: [2024-07-24]
ARS:
  quantlib: Argentina
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks Carnival, Christmas, the bank workers' day, and several national, bridge and decreed days"
    days: [2023-02-20, 2023-02-21, 2023-03-24, 2023-05-26, 2023-06-20, 2023-10-13, 2023-11-06, 2023-11-20,
      2023-12-25, 2024-02-12, 2024-02-13, 2024-04-01, 2024-04-02, 2024-06-20, 2024-06-21, 2024-10-11,
      2024-11-06, 2024-11-18, 2024-12-25, 2025-03-03, 2025-03-04, 2025-03-24, 2025-04-02, 2025-05-02,
      2025-06-20, 2025-08-15, 2025-11-06, 2025-11-21, 2025-11-24, 2025-12-25, 2026-02-16, 2026-02-17,
      2026-03-23, 2026-03-24, 2026-07-10, 2026-11-06, 2026-11-09, 2026-11-10, 2026-11-23, 2026-12-07,
      2026-12-25]
  closed_only_in_quantlib:
    why: "QuantLib's is the exchange's, and keeps San Martin's day on the third Monday of August"
    days: [2024-08-19, 2025-08-18, 2026-12-24, 2026-12-31]
MKD:
  quantlib: NorthMacedonia
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks elections, days in lieu and Eid al-Fitr"
    days: [2023-01-02, 2023-04-21, 2024-01-08, 2024-04-10, 2024-04-24, 2024-05-08, 2024-09-09, 2024-12-09,
      2025-03-31, 2026-05-25, 2026-08-03, 2026-10-12]
  closed_only_in_quantlib:
    why: "QuantLib closes for Eid al-Adha, which is no general holiday"
    days: [2026-05-27]
UZS:
  quantlib: Uzbekistan
  years: [2023, 2026]
  closed_only_here:
    why: "QuantLib lacks the Eids of these years, days in lieu and decreed days off"
    days: [2023-01-02, 2023-01-03, 2023-03-20, 2023-03-22, 2023-04-21, 2023-04-24, 2023-06-28, 2023-06-29,
      2023-06-30, 2023-10-02, 2024-01-02, 2024-03-22, 2024-04-10, 2024-04-11, 2024-04-12, 2024-06-17,
      2024-06-18, 2024-09-02, 2024-09-03, 2024-12-09, 2024-12-30, 2024-12-31, 2025-01-02, 2025-03-10,
      2025-03-31, 2025-06-06, 2025-12-31, 2026-01-02, 2026-03-09, 2026-03-23, 2026-05-11, 2026-05-28,
      2026-05-29, 2026-08-31, 2026-12-31]
