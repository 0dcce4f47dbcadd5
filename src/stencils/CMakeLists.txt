quince_component(stencils LAYERS kernels geometry)
