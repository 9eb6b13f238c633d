# AFG1000 and AFG3000. Their ranges differ by model, so a level past one model's range shows in the read-back.
identities: ["TEKTRONIX,AFG*"]
channels: [{n: "1"}, {n: "2"}]
lowest_vpp: 0.002
highest_vpp: 40
clear_errors: "*CLS"
error_query: "SYST:ERR?"
plain_signal: ["SOUR{n}:AM:STAT OFF", "SOUR{n}:FM:STAT OFF", "SOUR{n}:BURS:STAT OFF", "SOUR{n}:FREQ:MODE CW"]
output: {set: "OUTP{n}:STAT {value}", query: "OUTP{n}:STAT?"}
load: {set: "OUTP{n}:IMP {value}", query: "OUTP{n}:IMP?", doubtful_on: ["*,AFG1*"]}
unit: {set: "SOUR{n}:VOLT:UNIT {value}", query: "SOUR{n}:VOLT:UNIT?", doubtful_on: ["*,AFG1*"]}
shape: {set: "SOUR{n}:FUNC:SHAP {value}", query: "SOUR{n}:FUNC:SHAP?"}
frequency: {set: "SOUR{n}:FREQ:FIX {value}", query: "SOUR{n}:FREQ:FIX?"}
amplitude: {set: "SOUR{n}:VOLT:AMPL {value}VPP", query: "SOUR{n}:VOLT:AMPL?"}
offset: {set: "SOUR{n}:VOLT:OFFS {value}", query: "SOUR{n}:VOLT:OFFS?"}
