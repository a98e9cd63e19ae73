/** The type of a value. The build compiles the kernels once with f32 here, and once with f64. */
export type Real = f32;
