/** The plain shape types. Adding 10 gives the type with heights, and adding 20 the one with measures. */
export const ShapeType = { null: 0, point: 1, line: 3, polygon: 5, multiPoint: 8 } as const;
export const WITH_HEIGHTS = 10;
export const MULTIPATCH = 31;

export const FILE_CODE = 9994;
export const HEADER_BYTES = 100;
