identities: ["*,335??A,*", "*,335??B,*"]
channels:
  - {n: "1", output: "OUTP", source: ""}
  - {n: "2", output: "OUTP2", source: "SOUR2:"}
lowest_vpp: 0.002
highest_vpp: 20
tcp_port: 5025
clear_errors: "*CLS"
error_query: "SYST:ERR?"
plain_signal: ["{source}AM:STAT OFF", "{source}FM:STAT OFF", "{source}BURS:STAT OFF", "{source}SWE:STAT OFF", "{source}SUM:STAT OFF"]
words: {"on": "1", "off": "0"}
output: {set: "{output} {value}", query: "{output}?"}
load: {set: "OUTP{n}:LOAD {value}", query: "OUTP{n}:LOAD?"}
unit: {set: "{source}VOLT:UNIT {value}", query: "{source}VOLT:UNIT?"}
shape: {set: "{source}FUNC {value}", query: "{source}FUNC?"}
frequency: {set: "{source}FREQ {value}", query: "{source}FREQ?"}
amplitude: {set: "{source}VOLT {value}", query: "{source}VOLT?"}
offset: {set: "{source}VOLT:OFFS {value}", query: "{source}VOLT:OFFS?"}
duty: {set: "{source}FUNC:SQU:DCYC {value}", query: "{source}FUNC:SQU:DCYC?", doubtful_on: ["*"]}
