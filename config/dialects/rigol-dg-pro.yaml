# DG800 Pro and DG900 Pro. Each modulation has its own switch.
identities: ["Rigol*,DG[89]??*Pro,*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.002
highest_vpp: 20
tcp_port: [5555, 5025] # one DG902 Pro is known to listen on the second alone
clear_errors: "*CLS"
error_query: ":SYST:ERR?"
output: {set: ":OUTP{n} {value}", query: ":OUTP{n}?"}
load: {set: ":OUTP{n}:LOAD {value}", query: ":OUTP{n}:LOAD?"}
unit: {set: ":SOUR{n}:VOLT:UNIT {value}", query: ":SOUR{n}:VOLT:UNIT?"}
shape: {set: ":SOUR{n}:FUNC {value}", query: ":SOUR{n}:FUNC?"}
frequency: {set: ":SOUR{n}:FREQ {value}", query: ":SOUR{n}:FREQ?"}
amplitude: {set: ":SOUR{n}:VOLT {value}", query: ":SOUR{n}:VOLT?"}
offset: {set: ":SOUR{n}:VOLT:OFFS {value}", query: ":SOUR{n}:VOLT:OFFS?"}
duty: {set: ":SOUR{n}:FUNC:SQU:DCYC {value}", query: ":SOUR{n}:FUNC:SQU:DCYC?", doubtful_on: ["*"]}
modes:
  - {name: tracking, off: ":SOUR{n}:TRACK OFF", ties_channels: true}
  - {name: amplitude coupling, off: ":COUP1:AMPL:STAT OFF", ties_channels: true}
  - {name: frequency coupling, off: ":COUP1:FREQ:STAT OFF", ties_channels: true}
  - {name: phase coupling, off: ":COUP1:PHAS:STAT OFF", ties_channels: true}
  - {name: amplitude modulation, off: ":SOUR{n}:AM:STAT OFF"}
  - {name: frequency modulation, off: ":SOUR{n}:FM:STAT OFF"}
  - {name: phase modulation, off: ":SOUR{n}:PM:STAT OFF"}
  - {name: pulse-width modulation, off: ":SOUR{n}:PWM:STAT OFF"}
  - {name: amplitude keying, off: ":SOUR{n}:ASK:STAT OFF"}
  - {name: frequency keying, off: ":SOUR{n}:FSK:STAT OFF"}
  - {name: phase keying, off: ":SOUR{n}:PSK:STAT OFF"}
  - {name: burst, off: ":SOUR{n}:BURS:STAT OFF"}
  - {name: frequency sweep, off: ":SOUR{n}:SWE:STAT OFF"}
  - {name: harmonic mode, off: ":SOUR{n}:HARM:STAT OFF"}
  - {name: sum, off: ":SOUR{n}:SUM:STAT OFF"}
