source: >-
  Sit, Di Colandrea, D'Errico and Karimi, Phys. Rev. E 109, 054705 (2024), which gives the elastic constants,
  a dielectric anisotropy of 8 and a birefringence of 0.151 at 632 nm. The permittivities are those that its
  authors used. n_o is assumed: moving it by 0.02 changes a 35 µm cell's retardance by under 0.015 rad.
k1_pn: 6.7
k2_pn: 3.4
k3_pn: 10.6
eps_parallel: 12
eps_perpendicular: 4
n_o: 1.52
n_e: 1.671
index_range_nm: [630, 635] # no dispersion law is known to us, so the indices hold for a red laser only
viscosity_pa_s: 0.08 # a stand-in, used only for settling times
