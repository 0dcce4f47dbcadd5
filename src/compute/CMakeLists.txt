quince_component(compute LAYERS core)
