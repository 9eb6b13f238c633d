# DG800, DG900, DG1000Z, DG2000 and DG4000. The older DG1022, without the Z, speaks another dialect.
identities: ["Rigol*,DG1???Z,*", "Rigol*,DG[89]??,*", "Rigol*,DG[24]???,*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.002
highest_vpp: 20
tcp_port: 5555
clear_errors: "*CLS"
error_query: ":SYST:ERR?"
output: {set: ":OUTP{n} {value}", query: ":OUTP{n}?"}
load: {set: ":OUTP{n}:IMP {value}", query: ":OUTP{n}:IMP?"}
unit: {set: ":SOUR{n}:VOLT:UNIT {value}", query: ":SOUR{n}:VOLT:UNIT?"}
shape: {set: ":SOUR{n}:FUNC {value}", query: ":SOUR{n}:FUNC?"}
frequency: {set: ":SOUR{n}:FREQ {value}", query: ":SOUR{n}:FREQ?"}
amplitude: {set: ":SOUR{n}:VOLT {value}", query: ":SOUR{n}:VOLT?"}
offset: {set: ":SOUR{n}:VOLT:OFFS {value}", query: ":SOUR{n}:VOLT:OFFS?"}
duty: {set: ":SOUR{n}:FUNC:SQU:DCYC {value}", query: ":SOUR{n}:FUNC:SQU:DCYC?", doubtful_on: ["*"]}
pauses: [{identities: ["*,DG4???,*"], pause_s: 0.02}] # it drops what arrives within 5 ms
modes:
  - {name: tracking, off: ":SOUR{n}:TRACK OFF", ties_channels: true}
  - {name: amplitude coupling, off: ":COUP1:AMPL:STAT OFF", ties_channels: true}
  - {name: amplitude coupling, off: ":COUP:AMPL:STAT OFF", ties_channels: true}
  - {name: frequency coupling, off: ":COUP1:FREQ:STAT OFF", ties_channels: true}
  - {name: frequency coupling, off: ":COUP:FREQ:STAT OFF", ties_channels: true}
  - {name: phase coupling, off: ":COUP1:PHAS:STAT OFF", ties_channels: true}
  - {name: phase coupling, off: ":COUP:PHAS:STAT OFF", ties_channels: true}
  - {name: modulation, off: ":SOUR{n}:MOD:STAT OFF"}
  - {name: burst, off: ":SOUR{n}:BURS:STAT OFF"}
  - {name: frequency sweep, off: ":SOUR{n}:SWE:STAT OFF"}
  - {name: harmonic mode, off: ":SOUR{n}:HARM:STAT OFF"}
  - {name: sum, off: ":SOUR{n}:SUM:STAT OFF"}
  - {name: added noise, off: ":OUTP{n}:NOIS OFF"}
