# SDG1000X and SDG2000X. One query returns all settings, with keys that vary by firmware, and there is no error queue.
identities: ["*Siglent*,SDG*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.004
highest_vpp: 20
tcp_port: 5025
plain_signal: ["C{n}:MDWV STATE,OFF", "C{n}:BTWV STATE,OFF", "C{n}:SWWV STATE,OFF"]
words: {high_z: HZ, sine: SINE, square: SQUARE}
output: {set: "C{n}:OUTP {value}", query: "C{n}:OUTP?", after: "OUTP "}
load: {set: "C{n}:OUTP LOAD,{value}", query: "C{n}:OUTP?", after: ",LOAD,"}
shape: {set: "C{n}:BSWV WVTP,{value}", query: "C{n}:BSWV?", after: "WVTP,"}
frequency: {set: "C{n}:BSWV FRQ,{value}", query: "C{n}:BSWV?", after: ",FRQ,"}
amplitude: {set: "C{n}:BSWV AMP,{value}", query: "C{n}:BSWV?", after: ",AMP,"}
offset: {set: "C{n}:BSWV OFST,{value}", query: "C{n}:BSWV?", after: ",OFST,"}
duty: {set: "C{n}:BSWV DUTY,{value}", query: "C{n}:BSWV?", after: ",DUTY,", doubtful_on: ["*"]}
