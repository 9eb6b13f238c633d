# SDG1000X and SDG2000X. One query returns all settings, with keys that vary by firmware.
identities: ["*Siglent*,SDG*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.004
highest_vpp: 20
tcp_port: 5025
words: {high_z: HZ, sine: SINE, square: SQUARE}
output: {set: "C{n}:OUTP {value}", query: "C{n}:OUTP?", after: "OUTP "}
load: {set: "C{n}:OUTP LOAD,{value}", query: "C{n}:OUTP?", after: ",LOAD,"}
shape: {set: "C{n}:BSWV WVTP,{value}", query: "C{n}:BSWV?", after: "WVTP,"}
frequency: {set: "C{n}:BSWV FRQ,{value}", query: "C{n}:BSWV?", after: ",FRQ,"}
amplitude: {set: "C{n}:BSWV AMP,{value}", query: "C{n}:BSWV?", after: ",AMP,"}
offset: {set: "C{n}:BSWV OFST,{value}", query: "C{n}:BSWV?", after: ",OFST,"}
duty: {set: "C{n}:BSWV DUTY,{value}", query: "C{n}:BSWV?", after: ",DUTY,", doubtful_on: ["*"]}
doubtful_error_query: "SYST:ERR?"
modes:
  - {name: tracking, off: "COUP TRACE,OFF", after: "TRACE,", ties_channels: true}
  - {name: frequency coupling, off: "COUP FCOUP,OFF", after: "FCOUP,", ties_channels: true}
  - {name: phase coupling, off: "COUP PCOUP,OFF", after: "PCOUP,", ties_channels: true}
  - {name: amplitude coupling, off: "COUP ACOUP,OFF", after: "ACOUP,", ties_channels: true}
  - {name: combining of channels, off: "C{n}:CMBN OFF", after: "CMBN "}
  - {name: modulation, off: "C{n}:MDWV STATE,OFF", after: "STATE,"}
  - {name: frequency sweep, off: "C{n}:SWWV STATE,OFF", after: "STATE,"}
  - {name: burst, off: "C{n}:BTWV STATE,OFF", after: "STATE,"}
  - {name: added noise, off: "C{n}:NOISE_ADD STATE,OFF", after: "STATE,"}
  - {name: harmonic mode, off: "C{n}:HARM HARMSTATE,OFF", after: "HARMSTATE,", needs_sine: true}
