# A twistbench experiment. It runs as it is, on simulated instruments. The manual's experiment-file.md has every key.
version: 1

cell:
  material: 6CHBT               # 5CB, E7, a material file, or the constants themselves
  thickness_um: 35
  pretilt_deg: 0
  front: {q: 0, offset_deg: 0}  # light enters here; each surface aligns at offset_deg + q × azimuth
  back: {q: 0.5, offset_deg: 0}
  slices: 16                    # 1 is a uniform cell
  rotation_deg: 0               # of the plate about the beam, or auto

light:
  wavelength_nm: 632
  inputs: [H]                   # H V D A R L, or a Stokes vector such as [0.6, 0.8, 0]

sweep:
  vpp: [3.4, 5, 6, 7, 9, 12]    # peak-to-peak at the cell; or {from: 2, to: 12, step: 0.5}; or vrms in its place
  waveform: sine                # or square
  frequency_hz: 4000
  settle_s: auto                # watch the camera until the cell is still, or a number of seconds
  # notes: sample 3, second attempt
  # temperature_c: 22.5

bench:
  generator:
    model: keysight-33500       # {generators}
    address: simulated          # "tcp://HOST:5025", "serial:///dev/ttyUSB0" or "usbtmc:///dev/usbtmc0"
    max_vpp: 15                 # the most that the cell may ever see
    amplifier_gain: 1
  waveplate:                    # a quarter-wave plate behind the sample
    model: elliptec-ell14       # {mounts}
    address: simulated          # "serial:///dev/ttyUSB1" or "usb-serial://NUMBER"; `twistbench check` lists them
    zero_deg: 0                 # the mount's angle when the fast axis is horizontal; `twistbench calibrate` refines it
  polarizer:                    # behind the waveplate
    model: elliptec-ell14       # the same models; a fixed one needs angle_deg
    address: simulated
    zero_deg: 0
  camera:
    model: genicam              # {cameras}; command runs your own capture program
    address: simulated          # the camera's Aravis id, or /dev/video0
    exposure_ms: auto

analysis:
  self_calibrate: true          # undo the analyser's errors and the laser's flicker, as the frames themselves show them
  # fit: [thickness_um, pretilt_deg, voltage_gain]
  # fit_map: [thickness_um, twist_deg]   # in each small region, to show a wedge or a badly written patch

simulation:
  seed: 1
  cell: {thickness_um: 35.6}    # the simulated sample keeps this thickness whatever `cell` says; delete it to follow `cell`

# images:                       # for `twistbench analyze FOLDER`; what is left out is found from the images
#   pattern: "{vpp}Vpp/{state}.png"
#   dark: dark.png              # a file, a glob, or a number of counts
#   center_px: [127.5, 127.5]   # column, row
#   radius_px: [12, 110]        # inner, outer
