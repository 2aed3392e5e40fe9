"""The default strategy: one small network scores every tempo hypothesis."""
