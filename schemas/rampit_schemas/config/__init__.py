"""The settings: `site.toml`, `rig.toml` and the folder that holds them."""
