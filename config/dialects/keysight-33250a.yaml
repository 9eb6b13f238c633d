identities: ["*,33250A,*"]
lowest_vpp: 0.02
highest_vpp: 20
serial: {baud: 57600}
clear_errors: "*CLS"
error_query: "SYST:ERR?"
output: {set: "OUTP {value}", query: "OUTP?"}
load: {set: "OUTP:LOAD {value}", query: "OUTP:LOAD?"}
unit: {set: "VOLT:UNIT {value}", query: "VOLT:UNIT?"}
shape: {set: "FUNC {value}", query: "FUNC?"}
frequency: {set: "FREQ {value}", query: "FREQ?"}
amplitude: {set: "VOLT {value}", query: "VOLT?"}
offset: {set: "VOLT:OFFS {value}", query: "VOLT:OFFS?"}
duty: {set: "FUNC:SQU:DCYC {value}", query: "FUNC:SQU:DCYC?", doubtful_on: ["*"]}
modes:
  - {name: amplitude modulation, off: "AM:STAT OFF"}
  - {name: frequency modulation, off: "FM:STAT OFF"}
  - {name: frequency keying, off: "FSK:STAT OFF"}
  - {name: burst, off: "BURS:STAT OFF"}
  - {name: frequency sweep, off: "SWE:STAT OFF"}
