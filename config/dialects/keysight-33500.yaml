# Also the 33600A and the EDU33210 series.
identities: ["*,335??A,*", "*,335??B,*", "*,336??A,*", "*,EDU3321?A,*"]
channels:
  - {n: "1", output: "OUTP", source: ""}
  - {n: "2", output: "OUTP2", source: "SOUR2:"}
lowest_vpp: 0.002
highest_vpp: 20
tcp_port: 5025
clear_errors: "*CLS"
error_query: "SYST:ERR?"
words: {"on": "1", "off": "0"}
output: {set: "{output} {value}", query: "{output}?"}
load: {set: "OUTP{n}:LOAD {value}", query: "OUTP{n}:LOAD?"}
unit: {set: "{source}VOLT:UNIT {value}", query: "{source}VOLT:UNIT?"}
shape: {set: "{source}FUNC {value}", query: "{source}FUNC?"}
frequency: {set: "{source}FREQ {value}", query: "{source}FREQ?"}
amplitude: {set: "{source}VOLT {value}", query: "{source}VOLT?"}
offset: {set: "{source}VOLT:OFFS {value}", query: "{source}VOLT:OFFS?"}
duty: {set: "{source}FUNC:SQU:DCYC {value}", query: "{source}FUNC:SQU:DCYC?", doubtful_on: ["*"]}
modes:
  - {name: tracking, off: "SOUR{n}:TRAC OFF", ties_channels: true}
  - {name: frequency coupling, off: "SOUR{n}:FREQ:COUP:STAT OFF", ties_channels: true}
  - {name: amplitude coupling, off: "SOUR{n}:VOLT:COUP:STAT OFF", ties_channels: true}
  - {name: combining of channels, off: "SOUR{n}:COMB:FEED NONE"}
  - {name: amplitude modulation, off: "SOUR{n}:AM:STAT OFF"}
  - {name: frequency modulation, off: "SOUR{n}:FM:STAT OFF"}
  - {name: phase modulation, off: "SOUR{n}:PM:STAT OFF"}
  - {name: pulse-width modulation, off: "SOUR{n}:PWM:STAT OFF"}
  - {name: frequency keying, off: "SOUR{n}:FSK:STAT OFF"}
  - {name: phase keying, off: "SOUR{n}:BPSK:STAT OFF"}
  - {name: sum, off: "SOUR{n}:SUM:STAT OFF"}
  - {name: burst, off: "SOUR{n}:BURS:STAT OFF"}
  - {name: frequency sweep, off: "SOUR{n}:SWE:STAT OFF"}
  - {name: frequency list, off: "SOUR{n}:FREQ:MODE CW"}
