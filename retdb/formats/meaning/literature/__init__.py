"""Tables of published indices, as papers print them."""
