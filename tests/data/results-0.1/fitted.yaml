# With the cell as fitted to simulated data.
cell:
  material: 6CHBT
  thickness_um: 34.99428996
  back: {q: 0.5}
  slices: 4
light:
  wavelength_nm: 632
sweep:
  vpp: [6]
  settle_s: 0
  notes: a stored note
  temperature_c: 22
bench:
  camera: {exposure_ms: 10}
simulation:
  relaxation: false
  camera: {size_px: [32, 32]}
  waveplate: {zero_error_deg: 4, retardance_deg: 84}
images:
  center_px: [17.8, 13.6]
  radius_px: [2, 12]
  margin_px: 2
  shifts: none
