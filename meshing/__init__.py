"""From a section, through Gmsh, to a scikit-fem mesh and its files."""
