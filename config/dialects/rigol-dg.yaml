# DG800, DG900, DG1000Z, DG2000 and DG4000. The older DG1022, without the Z, speaks another dialect.
identities: ["Rigol*,DG1???Z,*", "Rigol*,DG[89]??,*", "Rigol*,DG[24]???,*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.002
highest_vpp: 20
tcp_port: 5555
clear_errors: "*CLS"
error_query: ":SYST:ERR?"
plain_signal: [":SOUR{n}:MOD OFF", ":SOUR{n}:BURS OFF", ":SOUR{n}:SWE:STAT OFF"]
output: {set: ":OUTP{n} {value}", query: ":OUTP{n}?"}
load: {set: ":OUTP{n}:IMP {value}", query: ":OUTP{n}:IMP?"}
unit: {set: ":SOUR{n}:VOLT:UNIT {value}", query: ":SOUR{n}:VOLT:UNIT?"}
shape: {set: ":SOUR{n}:FUNC {value}", query: ":SOUR{n}:FUNC?"}
frequency: {set: ":SOUR{n}:FREQ {value}", query: ":SOUR{n}:FREQ?"}
amplitude: {set: ":SOUR{n}:VOLT {value}", query: ":SOUR{n}:VOLT?"}
offset: {set: ":SOUR{n}:VOLT:OFFS {value}", query: ":SOUR{n}:VOLT:OFFS?"}
duty: {set: ":SOUR{n}:FUNC:SQU:DCYC {value}", query: ":SOUR{n}:FUNC:SQU:DCYC?", doubtful_on: ["*"]}
