declare module 'lerc' {
  interface PixelBlock {
    width: number;
    height: number;
    pixels: Float64Array[];
    mask?: Uint8Array | null;
  }
  const Lerc: {
    decode(data: ArrayBufferLike, options: { returnPixelInterleavedDims: boolean }): PixelBlock;
  };
  export default Lerc;
}
