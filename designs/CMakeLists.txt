quince_component(designs LAYERS kernels geometry)
