"""The compiler. Each folder is a stage, and none imports the runtime. A cached model starts without sympy."""
