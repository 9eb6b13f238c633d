# The paper's experiment on a simulated bench: DP(0,1/2), lit from its uniform side.
version: 1
cell:
  material: 6CHBT
  thickness_um: 35
  front: {q: 0}
  back: {q: 0.5}
  slices: 16
light:
  wavelength_nm: 632
  inputs: [H]
sweep:
  vpp: [0, 2, 3, 3.4, 4, 5, 6, 7, 8, 9, 10.5, 12]
  waveform: sine
  frequency_hz: 4000
  settle_s: auto
bench:
  generator: {model: keysight-33500, address: simulated, max_vpp: 15}
  waveplate: {model: elliptec-ell14, address: simulated}
  polarizer: {model: elliptec-ell14, address: simulated}
  camera: {model: genicam, address: simulated}
analysis:
  self_calibrate: true
simulation:
  seed: 1
  cell: {thickness_um: 35.6} # no real cell has its nominal thickness
  waveplate: {retardance_deg: 87, zero_error_deg: 2} # and no real bench is ideal
  beam: {flicker: 0.015, fringes: 0.03, dust: 20}
