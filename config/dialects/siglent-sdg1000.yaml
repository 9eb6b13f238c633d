# The SDG1000 without an X. It may have been told to leave the headers off its replies.
identities: ["*SDG,SDG10??,*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.004
highest_vpp: [20, 6]
reply_style: ["CHDR SHORT"]
words: {high_z: HZ, sine: SINE, square: SQUARE}
output: {set: "C{n}:OUTP {value}", query: "C{n}:OUTP?", after: "OUTP "}
load: {set: "C{n}:OUTP LOAD,{value}", query: "C{n}:OUTP?", after: ",LOAD,"}
shape: {set: "C{n}:BSWV WVTP,{value}", query: "C{n}:BSWV?", after: "WVTP,"}
frequency: {set: "C{n}:BSWV FRQ,{value}", query: "C{n}:BSWV?", after: ",FRQ,"}
amplitude: {set: "C{n}:BSWV AMP,{value}", query: "C{n}:BSWV?", after: ",AMP,"}
offset: {set: "C{n}:BSWV OFST,{value}", query: "C{n}:BSWV?", after: ",OFST,"}
duty: {set: "C{n}:BSWV DUTY,{value}", query: "C{n}:BSWV?", after: ",DUTY,", doubtful_on: ["*"]}
modes:
  - {name: modulation, off: "C{n}:MDWV STATE,OFF", after: "STATE,"}
  - {name: frequency sweep, off: "C{n}:SWWV STATE,OFF", after: "STATE,"}
  - {name: burst, off: "C{n}:BTWV STATE,OFF", after: "STATE,"}
