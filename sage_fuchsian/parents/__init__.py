"""Groups, elements, domains and orders as Sage objects. They read arguments and wrap results."""
