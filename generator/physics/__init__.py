"""Structure -> Program: the one sympy statement of the forces and the equations of motion."""
