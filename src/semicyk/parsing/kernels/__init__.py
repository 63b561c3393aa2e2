"""The kernels that read a chart once the CYK has filled it."""
