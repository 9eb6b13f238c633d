version: 1
date: 2026-12-21T09:05:50.679Z
mounting: waveplate zero_deg 0 and direction 1, polarizer zero_deg 0 and direction 1
simulated: true
wavelength_nm: 632
waveplate_zero_deg: 3.9991
retardance_deg: 83.9759
polarizer_zero_deg: -0.0076
assumed:
  - the input is exactly H, which defines the angles
  - the waveplate's fast axis is the one within 45° of its configured zero, so the hand of s3 is assumed, not measured
