# AFG1000 and AFG3000. Their ranges differ by model, so a level past one model's range shows in the read-back.
identities: ["TEKTRONIX,AFG*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.002
highest_vpp: 40
clear_errors: "*CLS"
error_query: "SYST:ERR?"
output: {set: "OUTP{n}:STAT {value}", query: "OUTP{n}:STAT?"}
load: {set: "OUTP{n}:IMP {value}", query: "OUTP{n}:IMP?", doubtful_on: ["*,AFG1*"]}
unit: {set: "SOUR{n}:VOLT:UNIT {value}", query: "SOUR{n}:VOLT:UNIT?", absent_on: ["*,AFG1*"]}
shape: {set: "SOUR{n}:FUNC:SHAP {value}", query: "SOUR{n}:FUNC:SHAP?"}
frequency: {set: "SOUR{n}:FREQ:FIX {value}", query: "SOUR{n}:FREQ:FIX?"}
amplitude: {set: "SOUR{n}:VOLT:AMPL {value}VPP", query: "SOUR{n}:VOLT:AMPL?"}
offset: {set: "SOUR{n}:VOLT:OFFS {value}", query: "SOUR{n}:VOLT:OFFS?"}
pauses: [{identities: ["*,AFG1*", "*,AFG31[0-9][0-9][0-9],*"], pause_s: 0.12}] # they need 0.1 s
modes:
  - {name: frequency coupling, off: "SOUR{n}:FREQ:CONC:STAT OFF", ties_channels: true}
  - {name: amplitude coupling, off: "SOUR{n}:VOLT:CONC:STAT OFF", ties_channels: true}
  - {name: frequency sweep, off: "SOUR{n}:FREQ:MODE CW"}
  - {name: amplitude modulation, off: "SOUR{n}:AM:STAT OFF"}
  - {name: frequency modulation, off: "SOUR{n}:FM:STAT OFF"}
  - {name: phase modulation, off: "SOUR{n}:PM:STAT OFF"}
  - {name: pulse-width modulation, off: "SOUR{n}:PWM:STAT OFF"}
  - {name: frequency keying, off: "SOUR{n}:FSK:STAT OFF"}
  - {name: amplitude keying, off: "SOUR{n}:ASK:STAT OFF"}
  - {name: phase keying, off: "SOUR{n}:PSK:STAT OFF"}
  - {name: burst, off: "SOUR{n}:BURS:STAT OFF"}
  - {name: added noise or input, off: 'SOUR{n}:COMB:FEED ""'}
