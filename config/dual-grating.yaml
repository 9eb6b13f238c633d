# A dual-grating on a simulated bench: the front is uniform, and the back turns by 180° every 3 mm.
version: 1
cell:
  material: 6CHBT
  thickness_um: 12
  back: {period_um: 3000, direction_deg: 20}
light:
  wavelength_nm: 632
  inputs: [H, D]
sweep:
  vpp: [2, 3.4, 4.2, 5.4, 7, 11]
bench:
  generator: {model: keysight-33500, address: simulated, max_vpp: 15}
  waveplate: {model: elliptec-ell14, address: simulated}
  polarizer: {model: elliptec-ell14, address: simulated}
  camera: {model: genicam, address: simulated}
images:
  pixel_um: 20
analysis:
  self_calibrate: true
  grid_px: 4
simulation:
  cell: {thickness_um: 12.2}
