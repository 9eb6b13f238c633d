identities: ["*,33220A,*", "*,33210A,*"]
lowest_vpp: 0.02
highest_vpp: 20
tcp_port: 5025
clear_errors: "*CLS"
error_query: "SYST:ERR?"
words: {"on": "1", "off": "0"}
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
  - {name: phase modulation, off: "PM:STAT OFF"}
  - {name: pulse-width modulation, off: "PWM:STAT OFF"}
  - {name: frequency keying, off: "FSK:STAT OFF"}
  - {name: burst, off: "BURS:STAT OFF"}
  - {name: frequency sweep, off: "SWE:STAT OFF"}
