"""The Composition Model as data: compositions, shunting, the graph and the inventories."""
