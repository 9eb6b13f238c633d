# It has no output switch, so there is no `output`: off is its lowest amplitude with no offset.
identities: ["*,33120A,*"]
lowest_vpp: 0.1
highest_vpp: 20
amplitude_digits: 3
serial: {baud: 9600, stop_bits: 2, greeting: ["SYST:REM"]}
clear_errors: "*CLS"
error_query: "SYST:ERR?"
leave_dc: "APPL:SIN 1000,0.1,0"
load: {set: "OUTP:LOAD {value}", query: "OUTP:LOAD?"}
unit: {set: "VOLT:UNIT {value}", query: "VOLT:UNIT?"}
shape: {set: "FUNC:SHAP {value}", query: "FUNC:SHAP?"}
frequency: {set: "FREQ {value}", query: "FREQ?"}
amplitude: {set: "VOLT {value}", query: "VOLT?"}
offset: {set: "VOLT:OFFS {value}", query: "VOLT:OFFS?"}
duty: {set: "PULS:DCYC {value}", query: "PULS:DCYC?", doubtful_on: ["*"]}
modes:
  - {name: amplitude modulation, off: "AM:STAT OFF"}
  - {name: frequency modulation, off: "FM:STAT OFF"}
  - {name: frequency keying, off: "FSK:STAT OFF"}
  - {name: burst, off: "BM:STAT OFF"}
  - {name: frequency sweep, off: "SWE:STAT OFF"}
