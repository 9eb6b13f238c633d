source: >-
  Indices: the Cauchy laws of Li et al. (2005) at 25 °C, by way of refractiveindex.info. The other constants are
  defaults of the simulators qlc3d and DiffLC, not a data sheet's.
k1_pn: 10.64
k2_pn: 5.18
k3_pn: 16.5
eps_parallel: 19.54
eps_perpendicular: 5.17
n_o: [1.4990, 0.0072, 0.0003] # a + b/λ² + c/λ⁴, with λ in µm
n_e: [1.6933, 0.0078, 0.0028]
index_range_nm: [450, 656]
viscosity_pa_s: 0.2036
