# The DG1022 without a Z. Its second channel is a suffix.
identities: ["Rigol*,DG1022 ,*", "Rigol*,DG1022,*", "Rigol*,DG1022[AU]*"]
channels: [{ch: ""}, {ch: ":CH2"}]
lowest_vpp: 0.004
highest_vpp: [20, 6]
error_query: "SYST:ERR?"
output: {set: "OUTP{ch} {value}", query: "OUTP{ch}?"}
load: {set: "OUTP:LOAD{ch} {value}", query: "OUTP:LOAD{ch}?"}
unit: {set: "VOLT:UNIT{ch} {value}", query: "VOLT:UNIT{ch}?"}
shape: {set: "FUNC{ch} {value}", query: "FUNC{ch}?"}
frequency: {set: "FREQ{ch} {value}", query: "FREQ{ch}?"}
amplitude: {set: "VOLT{ch} {value}", query: "VOLT{ch}?"}
offset: {set: "VOLT:OFFS{ch} {value}", query: "VOLT:OFFS{ch}?"}
duty: {set: "FUNC:SQU:DCYC{ch} {value}", query: "FUNC:SQU:DCYC{ch}?", doubtful_on: ["*"]}
# It drops what arrives within 0.1 s, and other drivers wait 0.1 to 0.2 s before they fetch a reply.
pauses: [{identities: ["*"], pause_s: 0.12, before_read_s: 0.2}]
modes:
  - {name: coupling, off: "COUP OFF", ties_channels: true}
  - {name: amplitude modulation, off: "AM:STAT OFF"}
  - {name: frequency modulation, off: "FM:STAT OFF"}
  - {name: phase modulation, off: "PM:STAT OFF"}
  - {name: frequency keying, off: "FSK:STAT OFF"}
  - {name: burst, off: "BURS:STAT OFF"}
  - {name: frequency sweep, off: "SWE:STAT OFF"}
