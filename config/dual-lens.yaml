# A dual-lens on a simulated bench: the front is uniform, and the back has turned by 180° at a radius of 1.4 mm.
version: 1
cell:
  material: 6CHBT
  thickness_um: 12
  back: {first_ring_um: 1400}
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
  fit: [pretilt_deg, voltage_gain]
  fit_map: [thickness_um]
simulation:
  cell: {thickness_um: 12.2, relief: {wedge_x_um_per_mm: 0.15}}   # a wedge of 0.6 µm across the beam
