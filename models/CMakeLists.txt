quince_component(models LAYERS kernels geometry)
