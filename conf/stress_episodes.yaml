# Historical episodes that the stress_tests setting may name. Every factor moves from start to end.
lehman: {start: 2008-09-12, end: 2008-10-27}
euro_crisis: {start: 2011-07-22, end: 2011-10-03}
swiss_franc: {start: 2015-01-14, end: 2015-01-16}
covid: {start: 2020-02-19, end: 2020-03-23}
rates_2022: {start: 2022-08-01, end: 2022-10-21}
