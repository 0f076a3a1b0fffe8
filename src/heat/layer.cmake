heatsweep_layer(heat PUBLIC hs_kernel)
