source: >-
  Indices: the Cauchy laws of Li et al. (2005) at 25 °C, by way of refractiveindex.info. The other constants are
  defaults of the simulators qlc3d and DiffLC, not a data sheet's.
k1_pn: 6.2
k2_pn: 3.9
k3_pn: 8.2
eps_parallel: 18.5
eps_perpendicular: 7.0
n_o: [1.5139, 0.0052, 0.0008] # a + b/λ² + c/λ⁴, with λ in µm
n_e: [1.6708, 0.0081, 0.0024]
index_range_nm: [450, 656]
viscosity_pa_s: 0.0777
