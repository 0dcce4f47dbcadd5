quince_component(kernels LAYERS compute)
